using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// The pace dt/ds at which the time passes within one Taylor step, so that its series solve dX/ds = pace · Ẋ.
/// <para>
/// Near a point mass, series in the time itself hold for a fifth of the way to the collision. With dt/ds ∝ r they hold
/// for twice as long (K. F. Sundman 1913, Acta Math. 36, 105). The orbit is the same at any pace, and each step may
/// have another. So the pace need only resemble r: it is the first four terms of √u, for the singular argument u that
/// changed most in the step before. Multiplying by a cubic costs little, and nothing need be known of the singularity.
/// </para>
/// </summary>
internal sealed class Pace
{
    // On ellipses and in a binary, the whole series of √u would save only 3 % more steps.
    private const int Degree = 3;

    /// <summary>The share by which the pace may change within a step.</summary>
    public const double MostChange = 0.75;

    // No step is longer than so many units, so one that has more time than that before it is never cut to a set time.
    private const double LongestStep = (1 + MostChange) * StepControl.MostUnits;

    // The first guess at a place is within that change, and each iteration doubles its digits.
    private const int NewtonSteps = 7;

    private readonly TaylorSlots slots;
    private readonly int inverse;

    /// <param name="slots">The stepper's slots.</param>
    /// <param name="memory">Gives it its own.</param>
    /// <param name="varies">Whether the system has a singular argument for it to follow.</param>
    public Pace(TaylorSlots slots, SlotAllocator memory, bool varies) =>
        (this.slots, inverse, Series) = (slots, memory.Take(), new(memory, varies ? Degree + 1 : 1));

    /// <summary>Its coefficient 0 is the signed unit of time.</summary>
    public Jet Series { get; }

    /// <summary>Writes coefficient 0, and decides whether the pace will vary within this step.</summary>
    /// <param name="arguments">The features' arguments.</param>
    /// <param name="timeLeft">How long the step may be.</param>
    public void Begin(Jet[] arguments, Value timeLeft)
    {
        Block block = timeLeft.Block;
        Value unit = block[Series.First] = block[slots.Unit];
        if (Series.Count > 1)
        {
            Value isFree = (LongestStep * unit.Abs()).Below(timeLeft);
            block[inverse] = isFree.Then(unit / Followed(block, arguments, 0), block.Constant(0));
        }
    }

    /// <summary>Writes coefficient k, from pace² = unit² · u/u₀.</summary>
    public void Write(Block block, int k, Jet[] arguments)
    {
        if (k >= Series.Count)
        {
            return;
        }

        Value twice = Followed(block, arguments, k) * block[inverse];
        for (int j = 1; j < k; j++)
        {
            twice = Value.Fma(
                -(block[Series.First + j] * (1 / block[Series.First])),
                block[Series.First + k - j],
                twice
            );
        }

        // With no argument to follow, this is 0/0.
        block[Series.First + k] = twice.Abs().Below(double.PositiveInfinity).Then(0.5 * twice, block.Constant(0));
    }

    /// <summary>|dt/ds| at a place.</summary>
    public Value At(Value place) => Value.Horner(Terms(place.Block), place).Abs();

    /// <summary>The time from the step's start to a place.</summary>
    public Value Elapsed(Value place) =>
        place * Value.Horner(Terms(place.Block).Select((term, k) => 1.0 / (k + 1) * term), place).Abs();

    /// <inheritdoc cref="Elapsed(Value)"/>
    public double Elapsed(Batch batch, int lane, double place) => place * Mean(batch, lane, place).Mean;

    /// <summary>The place that lies a time after the step's start.</summary>
    public double PlaceAfter(Batch batch, int lane, double time)
    {
        double place = time / Math.Abs(batch[Series.First, lane]);
        for (int i = 0; i < NewtonSteps && Series.Count > 1; i++)
        {
            var (mean, now) = Mean(batch, lane, place);
            place -= Math.FusedMultiplyAdd(place, mean, -time) / now;
        }

        return place;
    }

    /// <summary>Coefficient 2 of a series as it would be at a steady pace, given its coefficients 1 and 2.</summary>
    public double InTime(Batch batch, int lane, double slope, double bend) =>
        Series.Count == 1 ? bend : bend - (slope * batch[Series.First + 1, lane] / (2 * batch[Series.First, lane]));

    /// <summary>The coefficients of |pace| times a polynomial.</summary>
    public Value[] Times(Value[] polynomial)
    {
        Block block = polynomial[0].Block;
        var product = new Value?[polynomial.Length + Series.Count - 1];
        for (int j = 0; j < Series.Count; j++)
        {
            Value term = Elementary.Sign(block[Series.First]) * block[Series.First + j];
            foreach (var (k, coefficient) in polynomial.Index())
            {
                product[j + k] = Value.Fma(term, coefficient, product[j + k]);
            }
        }

        return product!;
    }

    private Value Followed(Block block, Jet[] arguments, int k) =>
        arguments
            .Index()
            .Where(each => k < each.Item.Count)
            .Aggregate(block.Constant(0), (other, each) =>
                block[slots.Followed].Is(each.Index + 1).Then(block[each.Item.First + k], other)
            );

    private Value[] Terms(Block block) => block.Read(Series.First, Series.Count);

    // |pace| on average up to a place, and there.
    private (double Mean, double Now) Mean(Batch batch, int lane, double place)
    {
        var (mean, now) = (0.0, 0.0);
        for (int k = Series.Count - 1; k >= 0; k--)
        {
            mean = Math.FusedMultiplyAdd(mean, place, 1.0 / (k + 1) * batch[Series.First + k, lane]);
            now = Math.FusedMultiplyAdd(now, place, batch[Series.First + k, lane]);
        }

        return (Math.Abs(mean), Math.Abs(now));
    }
}
