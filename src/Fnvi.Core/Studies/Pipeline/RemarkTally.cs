using Fnvi.Core.Classification;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>Counts the <see cref="Remarks"/> on a job's orbits, and warns of them.</summary>
internal sealed class RemarkTally(Setup setup)
{
    private readonly Dictionary<Remarks, int> counts = [];

    public static string WithinKink(string orbits, string values) =>
        $"{orbits} within a kink of the potential, where the force jumps and the curvature is infinite. So {values} "
        + "mean nothing: any push carries an orbit off a ridge, and rattles it in a groove. Start beside the kink, "
        + "or soften it, as in sqrt(z^2 + a^2) for abs(z).";

    public void Add(Table cells, OrbitClass[] classes)
    {
        double[] stored = cells[Columns.Remarks];
        for (int row = 0; row < classes.Length; row++)
        {
            // A cusp can fake chaos, but not order.
            Remarks remarks =
                (Remarks)stored[row] & (classes[row].IsChaotic() == true ? ~Remarks.None : ~Remarks.MetCusp);
            foreach (
                Remarks remark in remarks == Remarks.None || classes[row] == OrbitClass.Failed
                    ? []
                    : Enum.GetValues<Remarks>()
            )
            {
                counts[remark] = counts.GetValueOrDefault(remark) + ((remarks & remark) != 0 ? 1 : 0);
            }
        }
    }

    public IEnumerable<string> Warnings()
    {
        bool hasVectors = setup.Indicators.All.Any(indicator => indicator.Vectors > 0);
        if (Orbits(Remarks.Unresolved) is { } unresolved)
        {
            yield return $"On {unresolved} the fixed step is too long for a narrow or stiff part of the potential, and "
                + "may have leapt over it whatever the energy error says. "
                + (
                    setup.System.HasKink
                        ? "The force jumps at a kink, which deviation vectors feel only where it is crossed as an "
                            + "event. "
                        : ""
                )
                + "Leave step out.";
        }

        if (hasVectors && Orbits(Remarks.MetCusp) is { } hopped)
        {
            yield return $"On {hopped} classed chaotic, the deviation vectors went through a cusp of the potential, "
                + "where the tidal force is infinite. That can fake chaos. Soften it, as in sqrt(x^2 + a^2), and "
                + "compare.";
        }

        if (hasVectors && Orbits(Remarks.WithinKink) is { } within)
        {
            yield return WithinKink($"{within} stayed", "the indicators with deviation vectors");
        }

        if (Orbits(Remarks.HalfLost) is { } halved)
        {
            yield return $"On {halved} the run the other way in time failed, so the Lagrangian descriptor has only "
                + "one half. Reverse the sign of time to see why.";
        }

        if (Orbits(Remarks.HalfCut) is { } cut)
        {
            yield return $"On {cut} the Lagrangian descriptor ends early, at an escape or an event before or after "
                + "the start. On a map, the edge of such orbits is a ridge too. To follow them further, raise "
                + "escapeRadius.";
        }

        if (Orbits(Remarks.Sampled) is { } sampled)
        {
            yield return $"On {sampled} an observed formula stays at a root or a pole, or is undefined, and so was "
                + "only sampled within each step. Its least and greatest values may be off by a hundredth of "
                + "their range.";
        }
    }

    private string? Orbits(Remarks remark) =>
        counts.GetValueOrDefault(remark) is > 0 and var count
            ? $"{count:N0} {(count == 1 ? "orbit" : "orbits")}"
            : null;
}
