using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators;
using MathNet.Numerics.LinearAlgebra;

namespace Fnvi.Core.Ensembles.StepSelection;

/// <summary>What the tangent map along the first iterates of a few orbits shows of a job.</summary>
internal static class MapSurvey
{
    private const int Orbits = 48;
    private const int Iterates = 12;

    // A double's sixteen digits.
    private const double MostStretch = 37;

    // An eigenvalue of a shear is 1 only to the root of the rounding.
    private const double LeastTurn = 1e-6;

    /// <summary>
    /// The period is that of a radian in each iteration, or longer for a map near the identity, whose orbits turn by
    /// the eigenvalues of Df − 1.
    /// </summary>
    /// <returns>The scales, and the <see cref="Method.Stretch"/> of the orbit that has most.</returns>
    public static (Scales Scales, double Stretch) Of(
        Run run,
        IteratedMap map,
        Span span,
        IEnumerable<double[]> points,
        ProgressCallback progress
    )
    {
        Leg[] legs = Leg.Of(map, points.Take(Orbits), span with { Length = Iterates });
        Outcome[] outcomes = Ensemble.Integrate(
            new(map) { Escape = run.Escape, Recorders = [new(new Stroboscope(0, 1))] },
            [new(Integrator.Iteration, Step: 1)],
            legs,
            _ => progress(0)
        );
        Matrix<double>[][] orbits =
        [
            .. legs.Zip(outcomes)
                .Where(each => each.Second.Termination == Termination.Completed)
                .Select(each =>
                    each.Second.Recorded[0]
                        .ToArrays()
                        .Select(row =>
                            map.Jacobian(
                                map.AtTime(
                                    [.. row[1..], .. each.First.Start[map.Dimension..]],
                                    each.First.Span.At(row[0])
                                )
                            )
                        )
                        .Where(jacobian => jacobian.ForAll(entry => Math.Abs(entry) < LineSearch.Farthest))
                        .ToArray()
                )
                .Where(jacobians => jacobians.Length > 0),
        ];
        double[] turns =
        [
            .. orbits.Select(orbit => orbit.Max(Turn)).Where(turn => turn > LeastTurn).Order().DefaultIfEmpty(1),
        ];
        double radian = 1 / Math.Min(1, turns[turns.Length / 2]);

        // With that mass, no entry of a deviation vector is weighed as a momentum would be.
        return (
            new() { Period = Math.Tau * radian, Mass = radian },
            orbits.Select(orbit => orbit.Average(Stretch)).DefaultIfEmpty(MostStretch).Max()
        );
    }

    private static double Turn(Matrix<double> jacobian) =>
        jacobian
            .Evd(Symmetricity.Asymmetric)
            .EigenValues.Max(each => Math.Sqrt(Signals.Phasor.Dot(each - 1, each - 1)));

    private static double Stretch(Matrix<double> jacobian)
    {
        Vector<double> sizes = jacobian.Svd(computeVectors: false).S;
        return Math.Min(MostStretch, Elementary.Log(Math.Max(sizes.Maximum(), 1 / sizes.Minimum())));
    }
}
