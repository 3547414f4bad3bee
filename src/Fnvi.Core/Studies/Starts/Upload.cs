using System.Globalization;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Units;

namespace Fnvi.Core.Studies.Starts;

/// <summary>An uploaded table as one request reads it: the columns that set its starts, and the others.</summary>
internal sealed class Upload
{
    // The archive's name for a star.
    private const string Identifier = "sourceid";

    private readonly Table upload;
    private readonly SystemDefinition system;
    private readonly RequestErrors errors;
    private readonly List<string> warnings = [];
    private readonly List<(TypedColumn Column, string[] Fields)> carried = [];

    /// <param name="upload">The table.</param>
    /// <param name="request">The request.</param>
    /// <param name="system">Its system.</param>
    /// <param name="draws">Whether its errors and correlations are wanted.</param>
    /// <param name="errors">Receives the faults.</param>
    public Upload(Table upload, StudyRequest request, SystemDefinition system, bool draws, RequestErrors errors)
    {
        (this.upload, this.system, this.errors) = (upload, system, errors);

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
        string[]? sky = SkyVariables([.. columns.Select(column => column.Name)], request);

        // Unless it is asked for, a column of that name is the user's own, and is only carried.
        bool hasTimes = request.StartTime is not null || IsOurResult(columns.Select(column => column.Name));
        string[] variables =
        [
            .. sky
                ??
                [
                    .. system.StateNames,
                    .. system.Bodies is null ? system.VelocityNames.Append(Columns.Energy) : system.ElementNames,
                    .. system.FreeParameters,
                ],
            .. hasTimes ? [system.StartTime] : Array.Empty<string>(),
        ];
        ILookup<string, string> alike = variables.ToLookup(PointList.Normalise);

        // Only its case tells a body's Omega from its omega.
        ILookup<string, string> byName = columns
            .SelectMany(column =>
                alike[PointList.Normalise(column.Name)]
                    .Where(variable => system.Bodies is null || IsSpelt(column, variable))
                    .Select(variable => (column.Name, variable))
            )
            .ToLookup(each => each.Name, each => each.variable);
        bool converts = system.StatesUnits || sky is not null;
        string[] present = [.. columns.SelectMany(column => byName[column.Name])];
        string[] spare =
            sky is null && IsOurResult(columns.Select(column => column.Name))
                ? [.. Redundant(present, request, system)]
                : [];
        TypedColumn? energy =
            sky is not null
            || system.Bodies is not null
            || present.Contains(Columns.Energy)
            || present.Intersect(Solved(request, system)).Any()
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
            else if (Numbers(column, variable, mayLack: system.SkyNames.ContainsKey(variable)) is { } values)
            {
                Starts.Columns[variable] = converts
                    ? Converted(values, column, unit => system.Factor(variable, unit))
                    : values;
            }
        }

        Spread = new(upload.Rows);
        foreach (var (name, variable) in draws ? Uncertainty.Names(Starts.Columns.Keys) : [])
        {
            int place = carried.FindIndex(each =>
                PointList.Normalise(each.Column.Name) == PointList.Normalise(name) && IsSpelt(each.Column, name)
            );
            if (place >= 0 && Numbers(carried[place].Column, name, mayLack: true) is { } values)
            {
                Spread.Columns[name] =
                    converts && variable is not null
                        ? Converted(values, carried[place].Column, unit => system.ErrorFactor(variable, unit))
                        : values;
                carried.RemoveAt(place);
            }
        }

        errors.Require(
            Starts.Columns.Count > 0 || errors.Any,
            "pointSet",
            $"No column of the table is a variable of this system. It has {Listed(columns)}, and the system "
                + $"{Spelling.Quote(string.Join(", ", variables))}. Rename them, or upload it with ?columns=."
        );
        warnings.AddRange(energy is null ? [] : [$"The table's column {energy.Heading} was taken as the energy."]);
        warnings.AddRange(
            !converts
            && system.Units is not null
            && columns.Any(column => column.Unit is not null && byName.Contains(column.Name))
                ? ["The table's units were not read, since the request has no system.units."]
                : []
        );
        warnings.AddRange(
            carried.Any(each => each.Column.Name == PointList.Normalise(system.StartTime))
                ? ["The table's startTime is read only if the request has one too, such as 0."]
                : []
        );
        string[] unset = [.. variables.Except(present)];

        // A catalogue has many, and none of its own can be missed without an error.
        warnings.AddRange(
            carried.Count == 0 || sky is not null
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

    /// <summary>Their errors and correlations, if those are wanted.</summary>
    public Table Spread { get; }

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Whether these are the columns of a cells.csv.</summary>
    public static bool IsOurResult(IEnumerable<string> names) =>
        new[] { Columns.Class, Columns.EnergyError, Columns.Reason }.Select(PointList.Normalise).All(names.Contains);

    /// <summary>
    /// For some cells. Of a row's draws only the first has its texts, and the rest only its identifier.
    /// </summary>
    public IEnumerable<TypedColumn> Carried(int first, int count, int draws) =>
        carried.Select(each =>
            each.Column with
            {
                Unit = null,
                Lines = string.Join(
                    '\n',
                    Enumerable
                        .Range(first, count)
                        .Select(cell =>
                            cell % draws == 0 || each.Column.Name == Identifier ? each.Fields[cell / draws] : ""
                        )
                ),
            }
        );

    private static bool IsSpelt(TypedColumn column, string variable) =>
        !variable.StartsWith("omega_", StringComparison.OrdinalIgnoreCase) || column.Heading.StartsWith(variable[0]);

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
        if (system.Bodies is not null)
        {
            return system.ElementNames;
        }

        bool solves = request.Energy is not null || request.SolveFor is not null || request.Direction is not null;
        var twice = system.Source.Momenta.Zip(system.VelocityNames, (momentum, velocity) =>
            request.Start?.ContainsKey(velocity) == true || (solves && present.Contains(velocity)) ? momentum : velocity
        );
        return twice.Concat(solves ? Solved(request, system) : [Columns.Energy]);
    }

    // What is in an archive's field that has no value.
    private static bool IsMissing(string field) =>
        field.ToLowerInvariant() is "" or "null" or "nan" or "na" or "--" or "none";

    // The variables of a catalogue; null unless the table is read as one. One with the coordinates too is read by
    // those.
    private string[]? SkyVariables(string[] names, StudyRequest request)
    {
        bool Has(string variable) => names.Contains(PointList.Normalise(variable));
        string[] sky = [.. system.SkyNames.Keys];
        bool hasStarts = system.StatesUnits
            ? system.Coordinates.All(Has)
            : system.StateNames.Concat(system.VelocityNames).Append(Columns.Energy).Any(Has) || Parameters().Any(Has);
        if (sky.Length == 0 || (request.Sun is null ? hasStarts || !Has(sky[0]) : !sky.Any(Has)))
        {
            return null;
        }

        // A distance is the user's own work, and so better than the parallax.
        string[] unused =
        [
            .. sky.Where(name =>
                system.SkyNames[name] == Sky.Parallax
                && sky.Any(other => system.SkyNames[other] == Sky.Distance && Has(other))
            ),
        ];
        warnings.AddRange(unused.Where(Has).Select(name => $"The table has a distance, so its {name} was not used."));
        return [.. sky.Except(unused), .. Parameters()];

        // Beside l, b is the Galactic latitude.
        IEnumerable<string> Parameters() =>
            system.FreeParameters.Where(name => !(PointList.Normalise(name) is "l" or "b" && Has("l") && Has("b")));
    }

    // Null if it has text, which is an error.
    private double[]? Numbers(TypedColumn column, string variable, bool mayLack)
    {
        if (upload.Columns.TryGetValue(column.Name, out double[]? values))
        {
            return values;
        }

        string[] fields = column.Fields();
        double[] numbers = Array.ConvertAll(fields, field =>
            double.TryParse(field.Replace(',', '.'), NumberStyles.Float, null, out double value)
                ? value.OrNull() ?? double.NaN
                : double.NaN
        );
        int row = Enumerable
            .Range(0, fields.Length)
            .FirstOrDefault(row => double.IsNaN(numbers[row]) && !(mayLack && IsMissing(fields[row])), -1);
        errors.Require(
            row < 0 || (variable == Columns.Energy && column.Lines.AsSpan().Trim().IsEmpty),
            "pointSet",
            $"The column {Spelling.Quote(column.Heading)} sets {variable}, but start {row + 1} has "
                + $"{Spelling.Quote(fields[Math.Max(row, 0)])} there, which is not a number."
        );
        return row < 0 ? numbers : null;
    }

    private double[] Converted(double[] values, TypedColumn column, Func<string, double> factorOf)
    {
        try
        {
            double factor = column.Unit is null ? 1 : factorOf(column.Unit);
            return factor == 1 ? values : Array.ConvertAll(values, value => factor * value);
        }
        catch (UnitException error)
        {
            errors.Add("pointSet", $"In the column {Spelling.Quote(column.Heading)}: {error.Message}");
            return values;
        }
    }
}
