using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators;

/// <summary>
/// Keeps δH = q̇ · δp − ṗ · δq, which is a first integral of the variational equations unless H is driven. At a close
/// encounter its two terms are huge and cancel, so that the smallest error in a vector is a large one in δH. That feeds
/// the vector's shear along the orbit back into itself, and a Kepler ellipse then looks chaotic. So each vector carries
/// its δH beside it, and is moved back onto that value at every step, by no more than the error that it made.
/// </summary>
internal static class EnergyVariation
{
    // An orbit that moves less than this share of its coordinates in a step may be so near an equilibrium that its
    // rates are mostly their rounding. Restoring δH by them would wreck the vector.
    private const double AtRest = 1e-9;

    /// <param name="system">The system.</param>
    /// <param name="block">Receives the code.</param>
    /// <param name="vector">δq and δp.</param>
    /// <param name="carried">The slot of its δH, which is NaN until the first call.</param>
    /// <param name="rates">q̇ and ṗ.</param>
    /// <param name="places">The coordinates, over a step's time.</param>
    /// <param name="time">
    /// A time on the scale of a step, over a mass, which gives the two halves of the correction one unit.
    /// </param>
    public static Value[] Restore(
        DynamicalSystem system,
        Block block,
        Value[] vector,
        int carried,
        Value[] rates,
        Value[] places,
        Value time
    )
    {
        // Their velocities are not canonical, and their total δH says nothing of a light one.
        if (system.Bodies is not null)
        {
            return vector;
        }

        int n = vector.Length / 2;
        Value? measured = null;
        for (int i = 0; i < n; i++)
        {
            measured = Value.Fma(-rates[n + i], vector[i], Value.Fma(rates[i], vector[n + i], measured));
        }

        Value wanted = block[carried] = block[carried]
            .Abs()
            .Below(double.PositiveInfinity)
            .Then(block[carried], measured!);
        Value square = time * time;
        Value speed = Value.Fma(square, Value.SumOfSquares(rates[n..]), Value.SumOfSquares(rates[..n]));
        Value share = (wanted - measured!) / speed;
        Value restores =
            share.Abs().Below(double.PositiveInfinity) & (AtRest * AtRest * Value.SumOfSquares(places)).Below(speed);
        return
        [
            .. vector.Select(
                (entry, i) =>
                    restores.Then(
                        i < n
                            ? Value.Fma(-(share * square), rates[n + i], entry)
                            : Value.Fma(share, rates[i - n], entry),
                        entry
                    )
            ),
        ];
    }
}
