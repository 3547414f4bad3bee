using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Grid;

/// <summary>Counts a grid's events and labels, and keeps each cell's outcome for its <see cref="Basins"/>.</summary>
internal sealed class OutcomeTally(GridStudy grid)
{
    private const byte Stays = 0,
        Escapes = 1,
        FirstEvent = 2;

    private readonly EventRequest[] events = grid.Request.Events ?? [];
    private readonly int[] counts = new int[grid.Request.Events?.Length ?? 0];
    private readonly byte[] outcomes = new byte[
        grid.Request is { Sample: null, Axes.Length: 2 } ? grid.Starts.Count : 0
    ];
    private readonly Dictionary<Label, Dictionary<double, int>> labels = grid.Setup.Indicators.Labels.ToDictionary(
        label => label,
        _ => new Dictionary<double, int>()
    );
    private int cell;

    /// <summary>Takes the cells in order.</summary>
    public void Add(Table cells, OrbitClass[] classes)
    {
        foreach (var (label, byCode) in labels)
        {
            foreach (double code in cells[grid.Setup.Column(label.Name)].Where(double.IsFinite))
            {
                byCode[code] = byCode.GetValueOrDefault(code) + 1;
            }
        }
        double[]? met = events.Length > 0 ? cells[grid.Setup.Column(Columns.Event)] : null;
        for (int row = 0; row < classes.Length; row++, cell++)
        {
            byte outcome = classes[row] switch
            {
                OrbitClass.Stopped => (byte)(FirstEvent + met![row]),
                OrbitClass.Escaped => Escapes,
                OrbitClass.Forbidden or OrbitClass.Failed => Basins.Excluded,
                _ => Stays,
            };
            if (classes[row] == OrbitClass.Stopped)
            {
                counts[outcome - FirstEvent]++;
            }
            if (outcomes.Length > 0)
            {
                outcomes[cell] = outcome;
            }
        }
    }

    public GridResult Describe(GridResult result) =>
        result with
        {
            Events =
                events.Length > 0
                    ? events.Zip(counts).ToDictionary(each => each.First.Name!, each => each.Second)
                    : null,
            Family = Counts(Columns.Family),
            Resonance = Counts(Columns.Resonance),
            Basins =
                outcomes.Length > 0 && result.Counts.Stopped + result.Counts.Escaped > 0
                    ? Basins.Of(outcomes, grid.Request.Axes![0].Count!.Value)
                    : null,
        };

    private Dictionary<string, int>? Counts(string name) =>
        labels.Keys.FirstOrDefault(label => label.Name == name) is { } label
            ? labels[label]
                .OrderByDescending(pair => pair.Value)
                .ThenBy(pair => pair.Key)
                .ToDictionary(pair => label.Text(pair.Key), pair => pair.Value)
            : null;
}
