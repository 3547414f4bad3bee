using System.Numerics;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;
using Visit = (double Time, double[] Point);

namespace Fnvi.Core.Studies.Periodic;

/// <summary>
/// Finds the stable periodic orbit that a regular orbit circles. The mean of its visits to the section will not do as
/// a guess, since that lies outside a bent curve. But an island's curves are nested. So of the midpoints of some
/// chords, the one whose own curve is smallest lies deeper, and a few such steps lead to where Newton's method is safe.
/// </summary>
internal sealed class CentreSearch(FlowMap flow, Trigger section)
{
    private const int Periods = 1500;
    private const int FewestVisits = 8;
    private const int Chords = 15;
    private const int VisitsOfAChord = 24;
    private const int MostDescents = 6;
    private const int MostIterations = 30;

    // A longer chain is tried first only if its curve is so much smaller.
    private const double MuchSmaller = 2;

    // Relative to the orbit's size, a curve this small is the periodic orbit itself.
    private const double Point = 1e-6;

    // Of a curve's size. The means of a few hundred visits at random differ by ten times as much.
    private const double SameMean = 3e-3;

    /// <summary>Null if the orbit circles none, as a chaotic one does not.</summary>
    /// <param name="seed">A point of the orbit on the section.</param>
    /// <param name="crossings">The length of its chain of islands, if that is known.</param>
    public PeriodicOrbit? Find(double[] seed, int? crossings)
    {
        Probe probe = Probe.Follow(flow, section, [seed], Periods)[0];
        if (
            probe.Returns.Length < FewestVisits * (crossings ?? 1)
            || Shooting.Begin(flow, section, seed, probe.Returns[0].Time) is not var (scale, _)
        )
        {
            return null;
        }

        int[] lengths = crossings is { } given ? [given] : [.. Chains(probe, scale)];
        return lengths
            .Where(k => IsCurve(probe, probe.Every(k), scale))
            .Select(k => Descend(probe, k, scale))
            .FirstOrDefault(orbit => orbit is not null);
    }

    // A chaotic sea surrounds its islands too. But only on a curve do the weighted means of two stretches agree.
    private bool IsCurve(Probe probe, Visit[] visits, Shooting scale)
    {
        double[] Mean(Visit[] half) => probe.Mean(flow, half, share => Elementary.Exp(-1 / (share * (1 - share))));
        double apart = scale.Distance(Mean(visits[..(visits.Length / 2)]), Mean(visits[(visits.Length / 2)..]));
        return apart < Point + (SameMean * Size(probe, visits, scale));
    }

    // The likely lengths of its chain, longest first.
    private Stack<int> Chains(Probe probe, Shooting scale)
    {
        Stack<int> chains = [];
        double smallest = double.PositiveInfinity;
        foreach (var (i, visits) in probe.EveryKth(FewestVisits).Index())
        {
            double size = Size(probe, visits, scale);
            if (size < smallest / MuchSmaller && smallest > Point)
            {
                chains.Push(i + 1);
                smallest = size;
            }
        }

        return chains;
    }

    private PeriodicOrbit? Descend(Probe own, int k, Shooting scale)
    {
        Probe probe = own;
        for (int descent = 0; descent < MostDescents; descent++)
        {
            Visit[] visits = probe.Every(k);
            double period = visits[^1].Time / visits.Length;
            if (
                PeriodicOrbit.Find(flow, section, probe.Mean(flow, visits), period, MostIterations).Orbit
                    is { Stability.IsStable: true } orbit
                && IsCircled(orbit.Loop.Start, own.Every(k), scale)
            )
            {
                return orbit;
            }

            double[][] midpoints = [.. Midpoints(probe, visits).Select(OnTheSurface).OfType<double[]>()];
            Probe? deeper = Probe
                .Follow(flow, section, midpoints, (int)Math.Ceiling(VisitsOfAChord * period / flow.Period(own.Seed)))
                .Where(each => each.Returns.Length >= FewestVisits * k && IsCircled(each.Seed, own.Every(k), scale))
                .MinBy(each => Size(each, each.Every(k), scale));
            if (deeper is null)
            {
                break;
            }

            probe = deeper;
        }

        return null;
    }

    // Neighbouring pairs would all span the same share of the curve.
    private IEnumerable<double[]> Midpoints(Probe probe, Visit[] visits) =>
        Enumerable
            .Range(1, Chords)
            .Select(i => probe.Mean(flow, [visits[i % visits.Length], visits[i * (i + 3) / 2 % visits.Length]]))
            .Append(probe.Mean(flow, visits));

    // Newton's method along the orbit for the section; and for the energy, in the variable that is conjugate to the
    // section's, on which H depends wherever that is crossed.
    private double[]? OnTheSurface(double[] point)
    {
        if (section is not SectionSurface surface)
        {
            return point;
        }

        int n = flow.System.Degrees;
        for (int i = 0; i < MostIterations; i++)
        {
            double[] normal = surface.Normal(flow.System, point);
            double rate = surface.Rate(flow.System, point);
            double[] conjugate = [.. normal[n..].Select(slope => -slope), .. normal[..n]];
            double[] step = Vectors.Along(
                [.. conjugate.Select(entry => entry * flow.EnergyGap(point) / rate)],
                flow.System.Rates(point),
                surface.Height(point) / rate
            );
            point = [.. Vectors.Minus(point.AsSpan(0, 2 * n), step), .. point[(2 * n)..]];
            surface.Snap(point);
            if (Vectors.Norm(step) <= Shooting.Closed * Vectors.Norm(point.AsSpan(0, 2 * n)))
            {
                return PeriodicOrbit.AsCrossedBy(flow, surface, point) == surface ? point : null;
            }
        }

        return null;
    }

    private double Size(Probe probe, Visit[] visits, Shooting scale)
    {
        double[] mean = probe.Mean(flow, visits);
        return visits.Max(visit => scale.Distance(visit.Point, mean));
    }

    // In the plane of each other coordinate and its momentum, or of each two variables of a map, the visits must lie
    // all round it, unless they stay on it.
    private bool IsCircled(double[] point, Visit[] visits, Shooting scale)
    {
        int n = flow.System.Degrees;
        double Offset(Visit visit, int entry) => flow.Difference(visit.Point, point, entry) / scale.Units[entry];
        int? cut =
            (section as SectionSurface)
                ?.Normal(flow.System, point)
                .Index()
                .MaxBy(each => Math.Abs(each.Item) * scale.Units[each.Index])
                .Index % n;
        IEnumerable<(int Q, int P)> pairs = flow.System.IsDiscrete
            ? Enumerable.Range(0, n / 2).Select(i => (2 * i, (2 * i) + 1))
            : Enumerable.Range(0, n).Where(i => i != cut).Select(i => (i, n + i));
        return pairs
            .Select(pair => visits.Select(visit => new Complex(Offset(visit, pair.Q), Offset(visit, pair.P))).ToArray())
            .All(offsets => offsets.All(offset => offset.Magnitude < Point) || Surround(offsets));
    }

    // Seen from outside a curve, and even from a bay of it, some directions are free. From inside, only the gaps
    // between the visits are.
    private static bool Surround(Complex[] offsets)
    {
        const double WidestGap = Math.Tau / 3;
        double[] angles = [.. offsets.Select(offset => offset.Phase).Order()];
        return angles.Zip(angles.Skip(1).Append(angles[0] + Math.Tau), (a, b) => b - a).Max() < WidestGap;
    }
}
