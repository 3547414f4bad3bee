using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>Puts the orbit that a guess has led to, and its family, in the terms of a result.</summary>
internal sealed class Description(Guess guess)
{
    // Catalogues of orbits give stability indices to about so many digits.
    private const double RoughMultipliers = 1e-4;

    private Setup Setup => guess.Setup;

    private PeriodicOrbitRequest Request => guess.Request;

    private string[] State => Setup.Definition.StateNames;

    private Dictionary<string, double> Named(double[] point) =>
        State.Zip(PeriodicOrbit.Wrapped(Setup.System, point)).ToDictionary();

    /// <summary>The result for an orbit, given the last row of its series.</summary>
    public PeriodicOrbitResult Of(FlowMap flow, PeriodicOrbit orbit, double[] lastRow)
    {
        var (start, end) = (orbit.Loop.Start, lastRow[1..]);
        bool arrived = lastRow[0] == Setup.System.TimeAt(start) + orbit.Loop.Period;
        List<string> warnings = [];
        double? asked = Setup.Section is Stroboscope stroboscope
            ? guess.Period / stroboscope.Period
            : Request.Crossings;
        if (orbit.Crossings.Length > 0 && orbit.Crossings.Length + 0.5 < asked)
        {
            warnings.Add(
                $"The orbit closes after {orbit.Crossings.Length} of the {asked:0} "
                    + $"{(Setup.System.IsDiscrete ? "iterations" : "crossings")} asked for, and has that least period."
            );
        }
        if (guess.Birth?.IsResonant == true)
        {
            warnings.Add(
                "Another small oscillation about the equilibrium has a whole multiple of this one's frequency, so "
                    + "further families may be born there."
            );
        }
        Remarks remarks = flow.RemarksOn(orbit.Loop.Nodes, flow.Times(orbit.Loop));
        if (remarks.HasFlag(Remarks.WithinKink))
        {
            warnings.Add(RemarkTally.WithinKink("The orbit lies", "its multipliers and its stability"));
        }
        if (remarks.HasFlag(Remarks.MetCusp))
        {
            warnings.Add(
                "The orbit passes through a singular point of the formula. If that is a cusp, the tidal force "
                    + "there is infinite, and the multipliers mean nothing. Soften it, as in sqrt(x^2 + y^2 + a^2)."
            );
        }
        double? error = orbit.MultiplierError(flow);
        if (remarks == Remarks.None && !(error < RoughMultipliers))
        {
            warnings.Add(
                $"The largest multiplier is good only to {(error is null ? "an unknown share" : $"{error:0.#e0}")} of "
                    + $"itself. "
                    + "Tighten energyTolerance, or soften any close encounter."
            );
        }
        if (!arrived || !(orbit.Shooting.Distance(start, end) < Guess.ClosesAtOnce))
        {
            warnings.Add(
                $"The orbit's pieces join to {orbit.Loop.Gap:0.#e0} of its size, but it is so unstable that one "
                    + "integration from its start does not return to that. Its series drifts off likewise."
            );
        }
        return new()
        {
            Start = Named(start),
            Period = orbit.Loop.Period,
            Crossings = orbit.Crossings.Length,
            Energy = Setup.System.KeepsEnergy ? start[Setup.Starts.Form.EnergyIndex] : null,
            Residual = arrived ? State.Select((_, i) => Math.Abs(flow.Difference(end, start, i))).Max() : null,
            Multipliers =
            [
                .. orbit.Stability.Multipliers.Select(each => new[] { each.Real + 0.0, each.Imaginary + 0.0 }),
            ],
            MultiplierError = error,
            StabilityIndex = orbit.Stability.Index,
            Stable = orbit.Stability.IsStable,
            Equilibrium = guess.Birth?.Equilibrium,
            Warnings = [.. Setup.Warnings, .. warnings],
            Units = Setup.Definition.UnitNames(),
        };
    }

    public PeriodicOrbitResult WithFamily(PeriodicOrbitResult result, Continuation family, string? early)
    {
        string name = Request.Family!.Variable!;
        int index = Setup.IndexOf(name);
        return result with
        {
            Members = family.Members.Count,
            Bifurcations =
            [
                .. family.Bifurcations.Select(each => new Bifurcation(
                    each.Loop.Start[index],
                    each.Kind,
                    Named(each.Loop.Start),
                    each.Loop.Period
                )),
            ],
            Warnings = early is null
                ? result.Warnings
                :
                [
                    .. result.Warnings,
                    $"The family ends at {name} = {family.Members[^1].Loop.Start[index]:G10}, short of "
                        + $"{Request.Family.To}: {early}.",
                ],
        };
    }

    public Table Members(Continuation family)
    {
        string[] variables =
        [
            .. new[] { Request.Family!.Variable! }.Union(Setup.System.KeepsEnergy ? [Columns.Energy, .. State] : State),
        ];
        string[] declared = Setup.Definition.Declared;
        IEnumerable<string> added = new[] { Columns.Period, Columns.StabilityIndex, Columns.Stable }.Concat(
            family
                .Members[0]
                .Stability.Indices.Select(
                    (_, i) => $"{(family.Members[0].Stability.ArePairs ? "s" : "multiplier")}{i + 1}"
                )
        );
        return Table.FromRows(
            [.. variables, .. added.Select(name => Columns.Unclaimed(name, declared))],
            [
                .. family.Members.Select(member =>
                    (double[])
                        [
                            .. variables.Select(name => member.Loop.Start[Setup.IndexOf(name)]),
                            member.Loop.Period,
                            member.Stability.Index,
                            member.Stability.IsStable ? 1 : 0,
                            .. member.Stability.Indices.Select(s =>
                                s.Imaginary == 0 ? s.Real / (member.Stability.ArePairs ? 1 : 2) : double.NaN
                            ),
                        ]
                ),
            ]
        );
    }
}
