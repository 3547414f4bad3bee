using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// How a request gives its starts. A <em>start</em> is a system's point, then its energy, and then a
/// velocity for each degree of freedom if any is given by that, or else any values of a <see cref="Chart"/>.
/// </summary>
internal sealed record StartForm(DynamicalSystem System)
{
    /// <summary>The degree of freedom whose momentum is solved from the energy.</summary>
    public int? Solved { get; init; }

    /// <summary>The sign of its velocity.</summary>
    public int Sign { get; init; } = 1;

    /// <summary>The degrees of freedom that are given by their velocity, and not by their momentum.</summary>
    public int[] ByVelocity { get; init; } = [];

    /// <summary>The velocity's direction, whose length is then solved from the energy.</summary>
    public ScalarFunction? Direction { get; init; }

    /// <summary>The entries that are formulas of the others.</summary>
    public (int Index, ScalarFunction Formula)[] Formulas { get; init; } = [];

    /// <summary>Null where a start gives the state itself.</summary>
    public StartChart? Chart { get; init; }

    public int EnergyIndex => System.Names.Count;

    public int VelocityIndex(int degree) => EnergyIndex + 1 + degree;

    /// <summary>
    /// With one momentum solved for, and all other degrees of freedom but one given by their velocities.
    /// </summary>
    public static StartForm AtRest(DynamicalSystem system, int solved, int? byMomentum = null) =>
        new(system)
        {
            Solved = solved,
            ByVelocity = [.. Enumerable.Range(0, system.Degrees).Where(i => i != solved && i != byMomentum)],
        };

    public void EvaluateFormulas(Span<double> start)
    {
        foreach (var (index, formula) in Formulas)
        {
            start[index] = formula.Evaluate(start);
        }
    }

    /// <summary>
    /// Fills in the state from a chart, or the momenta of the velocities that are given; false if there is none.
    /// </summary>
    public bool Convert(Span<double> start)
    {
        if (Chart is null)
        {
            return ByVelocity.Length == 0
                || ((Hamiltonian)System).Legendre.Solve(start, ByVelocity, start[VelocityIndex(0)..]);
        }

        bool exists = Chart.Fill(start);
        foreach (double entry in start[..System.Dimension])
        {
            exists &= double.IsFinite(entry);
        }

        if (!exists)
        {
            Chart.Erase(start);
        }

        return exists;
    }
}

/// <summary>Turns what users give, such as a place on the sky or orbital elements, into the state.</summary>
/// <param name="Names">Those of its values, which follow a start's energy.</param>
/// <param name="Made">The entries of the state that it makes.</param>
/// <param name="Fill">Fills those in; false if there is no such state.</param>
internal sealed record StartChart(string[] Names, int[] Made, Func<Span<double>, bool> Fill)
{
    /// <summary>Leaves a start with no state, so that it shows none of the last one's.</summary>
    public void Erase(Span<double> start)
    {
        foreach (int entry in Made)
        {
            start[entry] = double.NaN;
        }
    }
}
