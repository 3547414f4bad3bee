using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Starts;

/// <summary>An uploaded table as one request reads it: the columns that set its starts, and the others.</summary>
internal sealed class Upload
{
    private readonly List<string> warnings = [];
    private readonly List<(TypedColumn Column, string[] Fields)> carried = [];

    public Upload(Table upload, StudyRequest request, SystemDefinition system, RequestErrors errors)
    {
        string[] variables = [.. system.StateNames, .. system.VelocityNames, Columns.Energy, .. system.FreeParameters];
        ILookup<string, string> byName = variables.ToLookup(PointList.Normalise);

        // The first release kept no typed columns.
        TypedColumn[] columns =
            upload.Typed.Count > 0
                ? [.. upload.Typed]
                :
                [
                    .. upload.Columns.Select(column => new TypedColumn(
                        column.Key,
                        column.Key,
                        string.Join('\n', column.Value)
                    )),
                ];
        string[] present = [.. columns.SelectMany(column => byName[column.Name])];
        string[] spare = IsOurResult(columns.Select(column => column.Name))
            ? [.. Redundant(present, request, system)]
            : [];
        TypedColumn? energy =
            present.Contains(Columns.Energy) || present.Intersect(Solved(request, system)).Any()
                ? null
                : columns.FirstOrDefault(column => IsEnergy(column) && !byName.Contains(column.Name));

        Starts = new(upload.Rows) { Names = upload.Names };
        foreach (TypedColumn column in columns)
        {
            errors.Require(
                byName[column.Name].Count() <= 1,
                "pointSet",
                $"The column {column.Name} could be any of {string.Join(", ", byName[column.Name])}. Give the "
                    + "system names that differ by more than case."
            );
            string? variable = column == energy ? Columns.Energy : byName[column.Name].FirstOrDefault();
            if (variable is null)
            {
                carried.Add((column, column.Fields()));
            }
            else if (spare.Contains(variable))
            {
                continue;
            }
            else if (upload.Columns.TryGetValue(column.Name, out double[]? values))
            {
                Starts.Columns[variable] = values;
            }
            else
            {
                RefuseText(column, variable, errors);
            }
        }
        errors.Require(
            Starts.Columns.Count > 0 || errors.Any,
            "pointSet",
            $"No column of the table is a variable of this system. It has {Listed(columns)}, and the system "
                + $"{Spelling.Quote(string.Join(", ", variables))}. Rename them, or upload it with ?columns=."
        );
        warnings.AddRange(energy is null ? [] : [$"The table's column {energy.Heading} was taken as the energy."]);
        string[] unset = [.. variables.Except(present)];
        warnings.AddRange(
            carried.Count == 0
                ? []
                :
                [
                    $"These columns of the table set nothing, and are only carried to the results: "
                        + $"{Listed(carried.Select(each => each.Column))}."
                        + string.Concat(carried.Select(each => Misspelt(each.Column, unset))),
                ]
        );
    }

    /// <summary>Its columns have the system's own names.</summary>
    public Table Starts { get; }

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Whether these are the columns of a cells.csv.</summary>
    public static bool IsOurResult(IEnumerable<string> names) =>
        new[] { Columns.Class, Columns.EnergyError, Columns.Reason }.Select(PointList.Normalise).All(names.Contains);

    public IEnumerable<TypedColumn> Carried(int first, int count) =>
        carried.Select(each => each.Column with { Lines = string.Join('\n', each.Fields, first, count) });

    // A small e is rather an eccentricity, and a small h a height.
    private static bool IsEnergy(TypedColumn column) => column.Name is "e" or "h" && column.Heading is ['E' or 'H', ..];

    private static string Listed(IEnumerable<TypedColumn> columns) =>
        string.Join(", ", columns.Select(column => Spelling.Quote(column.Heading)));

    private static string Misspelt(TypedColumn column, string[] unset) =>
        unset.FirstOrDefault(variable =>
            column.Name.Distinct().Order().SequenceEqual(PointList.Normalise(variable).Distinct().Order())
        )
            is { } meant
            ? $" If {Spelling.Quote(column.Heading)} is meant to be {meant}, rename it."
            : "";

    // The momenta and velocities that would follow from an energy.
    private static IEnumerable<string> Solved(StudyRequest request, SystemDefinition system)
    {
        string solved = system.Solved(request.SolveFor);
        return system
            .Source.Momenta.Zip(system.VelocityNames, (momentum, velocity) => new[] { momentum, velocity })
            .Where(pair => request.Direction is not null || pair.Contains(solved))
            .SelectMany(pair => pair);
    }

    // A result has each start twice over. A request that solves from the energy does so again; any other takes the
    // state.
    private static IEnumerable<string> Redundant(string[] present, StudyRequest request, SystemDefinition system)
    {
        bool solves = request.Energy is not null || request.SolveFor is not null || request.Direction is not null;
        var twice = system.Source.Momenta.Zip(system.VelocityNames, (momentum, velocity) =>
            request.Start?.ContainsKey(velocity) == true || (solves && present.Contains(velocity)) ? momentum : velocity
        );
        return twice.Concat(solves ? Solved(request, system) : [Columns.Energy]);
    }

    private static void RefuseText(TypedColumn column, string variable, RequestErrors errors)
    {
        var (row, field) = column
            .Fields()
            .Index()
            .FirstOrDefault(
                each => !(double.TryParse(each.Item, out double value) && double.IsFinite(value)),
                (Index: 0, Item: "")
            );
        errors.Require(
            variable == Columns.Energy && column.Lines.AsSpan().Trim().IsEmpty,
            "pointSet",
            $"The column {Spelling.Quote(column.Heading)} sets {variable}, but start {row + 1} has "
                + $"{Spelling.Quote(field)} there, which is not a number."
        );
    }
}
