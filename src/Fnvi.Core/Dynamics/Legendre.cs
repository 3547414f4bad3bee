using Fnvi.Core.Formulas;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace Fnvi.Core.Dynamics;

/// <summary>Goes between velocities and momenta: q̇ = ∂H/∂p.</summary>
internal sealed class Legendre(Hamiltonian system)
{
    private const int MostIterations = 80;
    private const double Converged = 1e-14;
    private const double Rounding = 4e-16;

    private readonly int n = system.Degrees;

    // The velocities, then their derivatives by the momenta.
    private readonly ScalarFunction velocities = new(block =>
        [
            .. system
                .Flow.Take(system.Degrees)
                .Concat(system.Hessian.Skip(system.Degrees).SelectMany(row => row[system.Degrees..]))
                .Select(system.At(block).Lower),
        ]
    );

    public double Velocity(int degree, ReadOnlySpan<double> point) =>
        system.IsNatural
            ? point[n + degree] + system.FrameVelocity(degree, point)
            : velocities.EvaluateAll(point)[degree];

    /// <summary>∂²H/∂p² for one degree of freedom.</summary>
    public double Mobility(int degree, ReadOnlySpan<double> point) =>
        system.IsNatural ? 1 : velocities.EvaluateAll(point)[n + (degree * n) + degree];

    /// <summary>
    /// Sets the momenta of some degrees of freedom so that they have these velocities, by Newton's method from 0. Where
    /// none do, they are NaN.
    /// </summary>
    /// <param name="point">The point.</param>
    /// <param name="degrees">Those degrees.</param>
    /// <param name="wanted">A velocity for every degree of the system.</param>
    public bool Solve(Span<double> point, ReadOnlySpan<int> degrees, ReadOnlySpan<double> wanted)
    {
        foreach (int i in degrees)
        {
            point[n + i] = system.IsNatural ? wanted[i] - system.FrameVelocity(i, point) : 0;
        }
        if (system.IsNatural || degrees.IsEmpty || Iterate(point, degrees.ToArray(), wanted.ToArray()))
        {
            return true;
        }
        foreach (int i in degrees)
        {
            point[n + i] = double.NaN;
        }
        return false;
    }

    /// <summary>
    /// Changes the momenta at right angles to a unit vector, until the velocity is along it. Unlike a given velocity,
    /// that is well posed also near a greatest speed.
    /// </summary>
    public void Align(Span<double> point, double[] direction)
    {
        var along = new DenseVector(direction);
        Matrix<double> across = DenseMatrix.CreateIdentity(n) - along.OuterProduct(along);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double[] now = velocities.EvaluateAll(point);
            var velocity = new DenseVector(now[..n]);
            Vector<double> miss = -across * velocity;
            if (miss.AbsoluteMaximum() <= Converged * velocity.AbsoluteMaximum())
            {
                return;
            }
            Matrix<double> slopes = across * DenseMatrix.Create(n, n, (i, j) => now[n + (i * n) + j]) * across;
            double[] change = NewtonStep(slopes + (slopes.InfinityNorm() * along.OuterProduct(along)), miss.AsArray());
            for (int i = 0; i < n; i++)
            {
                point[n + i] += change[i];
            }
        }
        point.Slice(n, n).Fill(double.NaN);
    }

    // A momentum that is right already stays so, though H may be flat in it.
    private static double[] NewtonStep(Matrix<double> slopes, double[] miss)
    {
        for (int i = 0; i < miss.Length; i++)
        {
            slopes[i, i] = slopes[i, i] == 0 && miss[i] == 0 ? 1 : slopes[i, i];
        }
        return slopes.Solve(new DenseVector(miss)).AsArray();
    }

    private bool Iterate(Span<double> point, int[] degrees, double[] wanted)
    {
        double[] step = new double[degrees.Length];
        double[] largest = new double[degrees.Length];
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double[] now = velocities.EvaluateAll(point);
            double[] miss = [.. degrees.Select(i => wanted[i] - now[i])];
            if (degrees.Zip(miss).All(each => Math.Abs(each.Second) <= Rounding * Math.Abs(wanted[each.First])))
            {
                return true;
            }

            // A step that left the domain of H is half taken back.
            bool defined = miss.All(double.IsFinite);
            double[] change =
                defined && degrees is [var only] && now[n + (only * n) + only] != 0
                    ? [miss[0] / now[n + (only * n) + only]]
                : defined
                    ? NewtonStep(
                        DenseMatrix.Create(degrees.Length, degrees.Length, (i, j) =>
                            now[n + (degrees[i] * n) + degrees[j]]
                        ),
                        miss
                    )
                : [.. step.Select(last => -last / 2)];
            if (iteration == 0 && !(defined && change.All(double.IsFinite)))
            {
                // H may be flat or pointed at p = 0, as p⁴ and |p| are. At its point it is at rest.
                if (!defined && degrees.All(i => wanted[i] == 0))
                {
                    return double.IsFinite(system.Energy(point));
                }
                for (int k = 0; k < degrees.Length; k++)
                {
                    point[n + degrees[k]] = step[k] = wanted[degrees[k]];
                }
                continue;
            }
            step = defined ? change : [.. change.Select(back => -back)];
            bool settled = defined;
            for (int k = 0; k < degrees.Length; k++)
            {
                largest[k] = Math.Max(largest[k], Math.Abs(point[n + degrees[k]] += change[k]));
                settled &= Math.Abs(change[k]) <= Converged * largest[k];
            }
            if (settled || !largest.All(double.IsFinite) || (defined && system.IsQuadraticInMomenta))
            {
                return largest.All(double.IsFinite);
            }
        }
        return false;
    }
}
