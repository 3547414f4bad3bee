using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>Follows each orbit the other way in time too, for the second half of its Lagrangian descriptor.</summary>
internal static class Descriptors
{
    /// <summary>
    /// The outcomes with the values that are made of both halves. One that escaped or stopped has those alone.
    /// </summary>
    public static Outcome[] Complete(Run run, Method[] methods, Leg[] legs, Outcome[] outcomes, TileWork work)
    {
        Leg[] reversed = [.. legs.Select(leg => leg with { Span = leg.Span with { Direction = -leg.Span.Direction } })];
        Outcome[] others = Ensemble.Integrate(
            run.Bare() with
            {
                Recorders = [],
            },
            methods,
            reversed,
            work.Progress,
            work.Checkpoints
        );
        return [.. outcomes.Zip(others, Joined)];

        Outcome Joined(Outcome own, Outcome other)
        {
            if (own.End is null)
            {
                return own;
            }

            var (forward, backward) = own.Span.Direction > 0 ? (own, other) : (other, own);
            double[] values = new double[run.Indicators.Count];
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = run.Indicators[i].OfHalves?.Invoke(forward.Descriptor, backward.Descriptor)
                    ?? own.Values?[i]
                    ?? double.NaN;
            }

            bool isCut =
                own.Termination == Termination.Escaped
                || other.Termination is Termination.Escaped or Termination.Stopped;
            return own with
            {
                Values = values,
                EnergyError = other.End is null ? own.EnergyError : Math.Max(own.EnergyError, other.EnergyError),
                Remarks =
                    own.Remarks
                    | (other.End is null ? Remarks.HalfLost : other.Remarks & Remarks.Unresolved)
                    | (isCut ? Remarks.HalfCut : Remarks.None),
            };
        }
    }
}
