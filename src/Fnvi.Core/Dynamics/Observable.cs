using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// A formula f that is followed along an orbit. Between fixed steps its extrema are those of a cubic, which a radius or
/// a magnitude does not resemble near 0. So f = √u and f = |u| are followed through their smooth u.
/// </summary>
internal sealed class Observable
{
    private readonly Shape shape;

    public Observable(DynamicalSystem system, Algebra algebra, Expr typed)
    {
        (shape, Expr inner) = typed switch
        {
            Product { Factors: [{ Exponent: 0.5, Base: { IsNonNegative: true } square }] } => (Shape.Root, square),
            Call call when call.Function == Function.Abs => (Shape.Magnitude, call.Argument),
            _ => (Shape.Itself, typed),
        };
        var stable = new StableForm(algebra);
        (Value, Smooth) = (stable.Of(typed), stable.Of(inner));
        (Rate, SmoothRate) = (system.Rate(Value), system.Rate(Smooth));
        Features = Feature.Of(algebra, typed, stable, system.Variables);
        SmoothFeatures =
        [
            .. Feature
                .Of(algebra, inner, stable, system.Variables)
                .Select(feature => (feature, system.Rate(feature.Argument))),
        ];
    }

    private enum Shape
    {
        Itself,
        Root,
        Magnitude,
    }

    public Expr Value { get; }
    public Expr Rate { get; }
    public Feature[] Features { get; }

    /// <summary>u, with its rate, and its features with theirs.</summary>
    public Expr Smooth { get; }
    public Expr SmoothRate { get; }
    public (Feature Feature, Expr Rate)[] SmoothFeatures { get; }

    /// <summary>The range of f over a range of u.</summary>
    public Interval Range(Interval u) =>
        shape switch
        {
            Shape.Root => new(Math.Sqrt(Math.Max(u.Min, 0)), Math.Sqrt(u.Max)),
            Shape.Magnitude => new(Math.Max(0, Math.Max(u.Min, -u.Max)), Math.Max(u.Max, -u.Min)),
            _ => u,
        };
}

/// <summary>What is known of an <see cref="Observable"/> after some of an orbit.</summary>
/// <param name="Min">Its least value.</param>
/// <param name="Max">Its greatest.</param>
/// <param name="Integral">Its integral over the magnitude of the time; NaN if it was ever undefined.</param>
internal readonly record struct Observation(double Min, double Max, double Integral);

/// <summary>An <see cref="Observable"/> at one point: f and u, each with its rate.</summary>
internal readonly record struct Sighting(double Value, double Rate, double Smooth, double SmoothRate);
