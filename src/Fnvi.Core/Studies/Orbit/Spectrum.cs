using Fnvi.Core.Formulas;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Orbit;

/// <summary>
/// The dynamical spectrum S(g) = ΔN/(N Δg) of a quantity g over an orbit's section points. An invariant curve gives
/// a U between two peaks, a chain of islands a U for each, and chaos one ragged hump.
/// </summary>
internal sealed class Spectrum
{
    public const string G = "g",
        Density = "S",
        Count = "count";

    private readonly ScalarFunction? quantity;
    private readonly string[] names;

    public Spectrum(SpectrumRequest request, Setup setup, RequestErrors errors)
    {
        SystemDefinition system = setup.Definition;
        names = setup.Variables[..setup.System.Variables];
        string[] momenta = system.Source.Momenta;
        var (x, px, py) = (system.Coordinates[0], momenta.FirstOrDefault(), momenta.Take(2).LastOrDefault());
        Request = request with
        {
            Formula = request.Formula ?? (system.IsMap ? x : $"({x} + {px} - {x}*{px})/{py}"),
            Bins = errors.Within(request.Bins, 200, 1, 10_000, "spectrum.bins"),
        };
        errors.Require(!(request.Min >= request.Max), "spectrum.max", $"Must be greater than min, {request.Min}.");

        quantity = errors.Read("spectrum.formula", () => new ScalarFunction(setup.Scope.Parse(Request.Formula)));
    }

    public SpectrumRequest Request { get; }

    /// <summary>
    /// A row for each bin, from a section's points and the orbit's start. N counts every point, in the bins or not.
    /// </summary>
    public Table Of(Table crossings, double[] start)
    {
        double[]?[] columns =
        [
            .. start.Select((_, i) => i < names.Length ? crossings.Columns.GetValueOrDefault(names[i]) : null),
        ];
        double[] values =
        [
            .. Enumerable
                .Range(0, crossings.Rows)
                .Select(row => quantity!.Evaluate([.. start.Select((value, i) => columns[i]?[row] ?? value)]))
                .Where(value => Math.Abs(value) < 1e150)
                .Order(),
        ];
        if (values.Length == 0)
        {
            return Table.FromRows([G, Density, Count], []);
        }

        // The default g has a pole on the zero-velocity curve, and a few points near it would squeeze the rest into one
        // bin.
        double low = values[values.Length / 20],
            high = values[^(1 + (values.Length / 20))],
            fence = (high - low) / 2;
        double min = Request.Min ?? Math.Max(values[0], low - fence),
            max = Request.Max ?? Math.Min(values[^1], high + fence);
        if (!(max - min > 1e-12 * Math.Abs(max)))
        {
            double pad = Math.Max(1, Math.Abs(Request.Min ?? max)) / 2;
            (min, max) = (Request.Min ?? (max - pad), Request.Max ?? ((Request.Min ?? max) + pad));
        }

        int bins = Request.Bins!.Value;
        double width = (max - min) / bins;
        int[] counts = new int[bins];
        foreach (double value in values.Where(value => value >= min && value <= max))
        {
            counts[Math.Min(bins - 1, (int)((value - min) / width))]++;
        }

        return Table.FromRows(
            [G, Density, Count],
            [
                .. counts.Select(
                    (count, bin) => (double[])[min + ((bin + 0.5) * width), count / (crossings.Rows * width), count]
                ),
            ]
        );
    }
}
