using ScottPlot;

namespace Fnvi.Reports.Pictures;

/// <summary>Plots in rows under a title.</summary>
internal sealed record Figure(string Title, params IReadOnlyList<Plot> Panels)
{
    /// <summary>Pixels in the PNG for each unit of the layout.</summary>
    public float Scale { get; init; } = 2;

    /// <summary>The size of a single panel; several are each smaller.</summary>
    public (int Width, int Height) Size { get; init; } = (800, 560);

    /// <summary>Lines at the foot, with what is needed to quote the picture's number.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>How many warnings its result has. A picture travels without that, so it is marked.</summary>
    public int Warnings { get; init; }

    /// <summary>The unit of what an axis is called, if it has one.</summary>
    public Func<string, string?> UnitOf { get; init; } = _ => null;

    /// <summary>Cancelled once it is no longer wanted.</summary>
    public CancellationToken Stop { get; init; }
}
