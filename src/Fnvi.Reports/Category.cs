using Fnvi.Core.Studies;

namespace Fnvi.Reports;

/// <summary>A column of a grid that holds codes for names, such as those of its events.</summary>
/// <param name="Name">What files call its picture.</param>
/// <param name="Column">Its column.</param>
/// <param name="Names">The names that occur, in the order of a legend.</param>
/// <param name="Text">The name of a stored code.</param>
internal sealed record Category(string Name, string Column, string[] Names, Func<double, string> Text)
{
    /// <summary>Each cell's name; null where it has none.</summary>
    public string?[] Texts(Table cells) => [.. cells[Column].Select(code => double.IsNaN(code) ? null : Text(code))];

    /// <summary>Each cell's place in <see cref="Names"/>; −1 where it has none.</summary>
    public int[] Places(Table cells) => [.. Texts(cells).Select(text => Array.IndexOf(Names, text))];
}

/// <summary>A column of a grid that has a map of its own.</summary>
/// <param name="Name">What files call its picture.</param>
/// <param name="Column">Its column.</param>
/// <param name="Label">What a picture calls it.</param>
/// <param name="LogScale">Whether that has a logarithmic scale.</param>
internal sealed record MapLayer(string Name, string Column, string Label, bool LogScale)
{
    /// <summary>Whether it is a t, of which pictures show how long after the start that is.</summary>
    public bool IsTime { get; init; }

    /// <summary>Whether it shows how steeply its column changes over a lattice.</summary>
    public bool IsGradient { get; init; }
}
