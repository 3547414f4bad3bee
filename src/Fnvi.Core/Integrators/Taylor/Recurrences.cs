using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// Writes the code for the Taylor coefficients of some series, order by order. With aₖ the coefficient of tᵏ,
/// <code>
/// c = a b     cₖ = Σⱼ aⱼ bₖ₋ⱼ
/// c = uᵅ      cₖ = 1/(k u₀) Σⱼ (α(k − j) − j) uₖ₋ⱼ cⱼ       over 0 ≤ j &lt; k
/// c = f(u)    cₖ = 1/k Σⱼ j uⱼ f′(u)ₖ₋ⱼ                     over 0 &lt; j ≤ k
/// </code>
/// (R. E. Moore 1966, Interval Analysis, ch. 11).
/// </summary>
internal sealed class Recurrences
{
    private readonly SeriesGraph graph;
    private readonly Series[] computed;
    private readonly Dictionary<Series, Jet> jets;
    private readonly Dictionary<Series, Jet> inverses = [];
    private readonly Dictionary<Series, Link[]> chains = [];
    private readonly int preciseOrders;

    /// <param name="graph">The graph.</param>
    /// <param name="outputs">The series that are wanted.</param>
    /// <param name="kept">Those whose coefficients must stay in slots.</param>
    /// <param name="jets">The series that earlier code has left in slots. Those kept here are added.</param>
    /// <param name="newJet">Makes room for so many coefficients.</param>
    /// <param name="coefficients">How many orders will be written.</param>
    /// <param name="preciseOrders">How many of them in double-double.</param>
    public Recurrences(
        SeriesGraph graph,
        IEnumerable<Series> outputs,
        IEnumerable<Series> kept,
        Dictionary<Series, Jet> jets,
        Func<int, Jet> newJet,
        int coefficients,
        int preciseOrders
    )
    {
        (this.graph, this.jets, this.preciseOrders) = (graph, jets, preciseOrders);
        HashSet<Series> found = [];
        HashSet<Series> remembered = [.. kept];
        foreach (Series output in outputs.Concat(kept))
        {
            Gather(output, found, remembered);
        }

        computed = [.. found.OrderBy(series => series.Id)];
        foreach (
            Series series in computed.Where(series =>
                !series.IsConstant && (series.IsSteady || remembered.Contains(series))
            )
        )
        {
            jets[series] = newJet(series.IsSteady ? 1 : coefficients);
            if (series is { Kind: SeriesKind.Power, IsSteady: false })
            {
                inverses.TryAdd(series.Operands[0], newJet(1));
            }
        }
    }

    /// <summary>
    /// Writes coefficient k of every series that is kept, and gives a way to ask for that of any output.
    /// </summary>
    /// <param name="block">Receives the code.</param>
    /// <param name="sums">The block's sums.</param>
    /// <param name="k">The order.</param>
    /// <param name="leaf">The value of a symbol or a side.</param>
    public Func<Series, DoubleDouble> Write(Block block, Convolutions sums, int k, Func<Series, DoubleDouble?> leaf)
    {
        HashSet<Series> own = [.. computed];
        var values = new SeriesValues(block, preciseOrders > 0, series =>
            leaf(series)
            ?? (!own.Contains(series) && jets.TryGetValue(series, out Jet? jet) ? jet.Load(block, 0, 0) : null)
        );
        Func<Series, DoubleDouble> coefficient = k == 0 ? values.Of : new Order(this, block, sums, k, own).Newest;
        foreach (Series series in computed.Where(series => jets.ContainsKey(series) && (k == 0 || !series.IsSteady)))
        {
            jets[series].Store(block, k, coefficient(series));
        }

        foreach (var (u, jet) in k == 0 ? inverses : [])
        {
            // An orbit may lie wholly where u = 0, and a positive power is then 0 to every order.
            DoubleDouble value = values.Of(u);
            jet.Store(block, 0, DoubleDouble.Select(value.High.Is(0), value, value.Reciprocal()));
        }

        return coefficient;
    }

    private void Gather(Series series, HashSet<Series> found, HashSet<Series> remembered)
    {
        if (jets.ContainsKey(series) || !found.Add(series) || series.IsSteady)
        {
            return;
        }

        Series[] needed = series.Operands;
        switch (series.Kind)
        {
            case SeriesKind.Product when needed.All(operand => !operand.IsSteady):
                remembered.UnionWith(needed);
                break;
            case SeriesKind.Power:
                remembered.UnionWith([series, needed[0]]);
                break;
            case SeriesKind.Call:
                chains[series] =
                [
                    .. needed
                        .Zip(graph.Partials(series.Function!, needed))
                        .Where(link => !link.First.IsSteady)
                        .Select(link => new Link(graph.Rate(link.First), link.Second)),
                ];
                Series[] links = [.. chains[series].SelectMany(link => new[] { link.Rate, link.Derivative })];
                remembered.UnionWith(links);
                needed = links;
                break;
            case SeriesKind.Choice:
                remembered.Add(needed[0]);
                break;
        }

        foreach (Series operand in needed)
        {
            Gather(operand, found, remembered);
        }
    }

    /// <summary>A term of the chain rule. A constant factor stays outside, or −sin would need a jet.</summary>
    private sealed class Link(Series rate, Series derivative)
    {
        public Series Rate => rate;
        public double Weight => SeriesGraph.Unscaled(derivative).Weight;
        public Series Derivative => SeriesGraph.Unscaled(derivative).Factor;
    }

    /// <summary>The coefficients of one order above 0.</summary>
    private sealed class Order(Recurrences all, Block block, Convolutions sums, int k, HashSet<Series> own)
    {
        private readonly Dictionary<Series, DoubleDouble> known = [];

        public DoubleDouble Newest(Series series)
        {
            if (series.IsSteady)
            {
                return new(block.Constant(0));
            }

            if (!own.Contains(series))
            {
                return Load(series, k, k);
            }

            return known.TryGetValue(series, out DoubleDouble value) ? value : known[series] = Compute(series);
        }

        // x − a and x − b differ only in coefficient 0, so the distances to several masses share most of their work.
        private static Series Tail(Series series) =>
            series is { Kind: SeriesKind.Sum, Weights: [1], Operands: [var only] } ? only : series;

        private Convolutions.Coefficient Of(Series series) =>
            (j, order) => j == k ? Newest(series) : Load(series, j, order);

        // Earlier code may have left low parts that are not wanted here.
        private DoubleDouble Load(Series series, int j, int order) =>
            series.IsConstant
                ? new(block.Constant(series.Number))
                : all.jets[series].Load(block, j, order < all.preciseOrders ? order : int.MaxValue);

        private DoubleDouble Compute(Series series) =>
            (series.Kind, series.Operands) switch
            {
                (SeriesKind.Sum, _) => Sum(series.Weights.Zip(series.Operands).Where(term => !term.Second.IsSteady)),
                (SeriesKind.Product, [{ IsSteady: true } a, var b]) => Load(a, 0, k) * Newest(b),
                (SeriesKind.Product, [var a, { IsSteady: true } b]) => Load(b, 0, k) * Newest(a),
                (SeriesKind.Product, [var a, var b]) => a == b
                    ? sums.Square((Tail(a), Tail(a)), Of(a), k, first: 0)
                    : sums.Sum(series, Of(a), Of(b), k),
                (SeriesKind.Power, [var u]) => Power(series, u),
                (SeriesKind.Call, _) => all.chains[series]
                    .Select(link => link.Weight * Chain(series, link.Rate, link.Derivative))
                    .Aggregate((a, b) => a + b) / k,
                (SeriesKind.Choice, [var side, var yes, var no]) => DoubleDouble.Select(
                    Load(side, 0, k).High.Above(0),
                    Newest(yes),
                    Newest(no)
                ),
                _ => k * Newest(series.Operands[0]),
            };

        private DoubleDouble Chain(Series call, Series rate, Series derivative) =>
            derivative.IsSteady
                ? Newest(rate) * Load(derivative, 0, k)
                : sums.Sum((call, rate), Of(rate), Of(derivative), k, first: 1);

        private DoubleDouble Sum(IEnumerable<(double Weight, Series Operand)> terms)
        {
            DoubleDouble? sum = null;
            foreach (var (weight, operand) in terms)
            {
                sum = DoubleDouble.MultiplyAdd(weight, Newest(operand), sum);
            }

            return sum!.Value;
        }

        private DoubleDouble Power(Series c, Series u)
        {
            DoubleDouble inverse = all.inverses[u].Load(block, 0, k);
            return c.Number switch
            {
                -1 => sums.Sum(c, Of(c), Of(u), k, skipped: 1) * -inverse,

                // From c² = u, where 1/c₀ = c₀/u₀.
                0.5 => (Newest(u) - sums.Square(c, Of(c), k, first: 1)) * (0.5 * (Load(c, 0, k) * inverse)),
                _ => sums.Weighted(c, Of(c), Of(u), k, c.Number * k, -(c.Number + 1)) * (inverse / k),
            };
        }
    }
}
