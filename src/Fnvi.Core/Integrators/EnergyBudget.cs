using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>
/// How an orbit's energy error is judged: against |H₀|, or against the kinetic energy where H₀ is no measure of the
/// motion.
/// </summary>
internal static class EnergyBudget
{
    // Below this share of the kinetic energy, H₀ has lost three digits by cancellation. Rounding alone would then be
    // 10⁻¹³ of it, and the tightest tolerances out of reach.
    private const double NearZero = 1e-3;

    // A constant in V makes |H₀| as large as one likes, so the tolerance applies to at most so many kinetic energies.
    // By the virial theorem, a bound orbit in V = rⁿ has |H₀| = |1 + 2/n| of them, which is less for all n above 0.07.
    private const double MostKinetic = 30;

    /// <summary>Fills in a lane's budget. The lane holds the point that its orbit goes on from.</summary>
    /// <param name="system">The system.</param>
    /// <param name="slots">The lane's slots.</param>
    /// <param name="batch">The batch.</param>
    /// <param name="lane">The lane.</param>
    /// <param name="start">The orbit's start.</param>
    /// <param name="tolerance">The relative error that it may have.</param>
    /// <param name="meanKinetic">The kinetic energy of the job's typical orbit; 0 if that is not known.</param>
    public static void Start(
        DynamicalSystem system,
        CommonSlots slots,
        Batch batch,
        int lane,
        double[] start,
        double tolerance,
        double meanKinetic
    )
    {
        if (system is not Hamiltonian flow)
        {
            batch[slots.EnergyScale, lane] = double.NaN;
            return;
        }

        double size = Math.Abs(system.Offset - batch[slots.MinusEnergy, lane]);
        var (scale, allowed) =
            size >= NearZero * meanKinetic && size <= MostKinetic * meanKinetic && size > 0
                ? (size, size)
                : ByKineticEnergy(size, meanKinetic, flow.Local.TypicalKinetic(start));
        allowed *= tolerance;
        double work = system.Clock is { } t ? Math.Abs(batch[t + 1, lane]) : 0;
        batch[slots.EnergyScale, lane] = scale;
        batch[slots.AllowedError, lane] = allowed;
        batch.Write(slots.Growth, [Math.Max(1, work / (allowed / tolerance)), 1 / (allowed / tolerance)], lane);
    }

    /// <summary>
    /// Writes the code that notes an error. A drive can give an orbit many times the energy that it began with, and no
    /// arithmetic could keep its errors small beside the first value. So they count against the most work that has been
    /// done on it, once that is the greater.
    /// </summary>
    public static void Note(DynamicalSystem system, CommonSlots slots, Value error)
    {
        Block block = error.Block;
        error = error.Abs();
        if (system.IsDriven)
        {
            Value work = block[system.Clock!.Value + 1].Abs() * block[slots.Growth + 1];
            block[slots.Growth] = block[slots.Growth].MaxMagnitude(work);
            error /= block[slots.Growth];
        }

        block[slots.MaxError] = block[slots.MaxError].MaxMagnitude(error);
    }

    // At a pericentre the kinetic energy of the moment is far above the mean, and would hide any error.
    private static (double Scale, double Allowed) ByKineticEnergy(double size, double mean, double now)
    {
        double kinetic = mean > 0 && !(now > 0 && now < mean) ? mean : now;
        double scale =
            size < NearZero * kinetic ? kinetic
            : size > 0 ? size
            : 1;
        double most = MostKinetic * Math.Max(mean, Math.Min(now, scale));
        return (scale, most > 0 ? Math.Min(scale, most) : scale);
    }
}
