using System.Text.Json.Nodes;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports;
using FnviService.JobTypes;
using FnviService.Storage;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace FnviService.Api;

/// <summary>The body that an endpoint reads by itself, and the kind of examples that go with it.</summary>
internal sealed record DocumentedBody(Type Type, JobKind? Kind);

/// <summary>
/// The OpenAPI document. Descriptions come from the types' doc comments, and examples from the examples folder.
/// </summary>
internal static class OpenApi
{
    private const string KeyScheme = "key",
        Json = "application/json";

    private static readonly Dictionary<string, string> Parameters = new()
    {
        ["id"] = "The id that the post returned.",
        ["name"] = "A name from the job's files, such as map.png, dfnvi.png, cells.csv or orbit.png.",
        ["wait"] = "Seconds to wait for the job to be done; 60 at most.",
        ["state"] = "Only jobs in this state: queued, running, succeeded, failed or canceled.",
        ["kind"] = "Only jobs of this kind: orbit, grid, sweep, periodicOrbit or equilibria.",
        ["label"] = "Only jobs with exactly this label.",
        ["limit"] = "Jobs on a page: 50 by default, and 500 at most.",
        ["view"] = "summary leaves out each job's request and files, which may be large. Default: full.",
        ["children"] = "false leaves out the grids of sweeps.",
        ["sort"] = "The column to sort by. Empty values come last. Default: the order of the cells.",
        ["objects"] = "true gives the rows of objects.csv, for a grid with draws.",
        ["descending"] = "true puts the largest first.",
        ["offset"] = "How many rows to pass over.",
        ["getRows.limit"] = "Rows on a page: 50 by default, and 500 at most.",
        ["postPointSet.name"] = "The file's name, which the jobs that use it show.",
        ["cursor"] = "The nextCursor of the page before.",
        ["encoding"] = "The code page of a file that is not Unicode, such as windows-1251. Default: windows-1252.",
        ["decimal"] = "comma, to say that a number such as 1,234 has a decimal comma.",
        ["columns"] = "Names for the columns, as in x,px: of a table with no header, or in place of its own.",
        [StudyEndpoints.IdempotencyHeader] =
            "Makes the post safe to repeat: the same key and request give the same job, and another request 422.",
    };

    public static RouteHandlerBuilder Problems(this RouteHandlerBuilder route, params int[] statuses) =>
        statuses.Aggregate(route, (builder, status) => builder.Produces<Problem>(status, Problem.MediaType));

    public static void Describe(SwaggerGenOptions options)
    {
        options.SwaggerDoc(
            "v1",
            new()
            {
                Title = "FnviService",
                Version = "v1",
                Description =
                    "Tells regular orbits of a Hamiltonian system from chaotic ones.\n\n1. "
                    + "Under **POST /v1/grids**, pick an example and execute it.\n"
                    + "2. Give the answer's `id` to **GET /v1/jobs/{id}** with `wait` 60.\n3. "
                    + "Read the **result**, and fetch the **file** `map.png`.",
            }
        );
        foreach (Type type in new[] { typeof(Study), typeof(ResultFile), typeof(OpenApi) })
        {
            options.IncludeXmlComments(type.Assembly);
        }

        options.SupportNonNullableReferenceTypes();
        options.NonNullableReferenceTypesAsRequired();
        options.UseAllOfToExtendReferenceSchemas();
        options.CustomSchemaIds(type =>
            type.Name.EndsWith("View", StringComparison.Ordinal)
                ? type.Name[..^"View".Length].Replace("System", "BuiltInSystem", StringComparison.Ordinal)
                : type.Name
        );
        options.MapType<ModelText>(() => new OpenApiSchema { Type = JsonSchemaType.String });
        options.MapType<RawJson>(() => new OpenApiSchema());
        options.MapType<Quantity>(() =>
            new OpenApiSchema
            {
                OneOf =
                [
                    new OpenApiSchema { Type = JsonSchemaType.Number | JsonSchemaType.Null, Format = "double" },
                    new OpenApiSchema { Type = JsonSchemaType.String },
                ],
            }
        );
        options.MapType<Threshold>(() =>
            new OpenApiSchema
            {
                OneOf =
                [
                    new OpenApiSchema { Type = JsonSchemaType.Number | JsonSchemaType.Null, Format = "double" },
                    new OpenApiSchema { Type = JsonSchemaType.String, Enum = [Threshold.Auto] },
                ],
            }
        );
        options.AddSecurityDefinition(
            KeyScheme,
            new OpenApiSecurityScheme
            {
                Type = SecuritySchemeType.Http,
                Scheme = "bearer",
                Description = "The secret of an API key. A service without keys needs none.",
            }
        );
        options.AddSecurityRequirement(document =>
            new() { [new OpenApiSecuritySchemeReference(KeyScheme, document)] = [] }
        );
        options.AddSecurityRequirement(_ => []);
        options.OperationFilter<Operations>();
        options.SchemaFilter<Schemas>();
        options.DocumentFilter<NullableSchemas>();
    }

    private static List<IOpenApiSchema> References(
        ISchemaGenerator generator,
        SchemaRepository repository,
        IEnumerable<Type> types
    ) => [.. types.Select(type => generator.GenerateSchema(type, repository))];

    private sealed class Operations : IOperationFilter
    {
        public void Apply(OpenApiOperation operation, OperationFilterContext context)
        {
            foreach (IOpenApiParameter parameter in operation.Parameters ?? [])
            {
                parameter.Description ??= Parameters.GetValueOrDefault($"{operation.OperationId}.{parameter.Name}")
                    ?? Parameters[parameter.Name!];
            }

            operation.Responses!["default"] = new OpenApiResponse
            {
                Description =
                    "401 without a valid key; 429 past a limit and 503 while the database is away, "
                    + "both with Retry-After.",
                Content = Content(Problem.MediaType, new() { Schema = Schema(typeof(Problem)) }),
            };
            if (operation.OperationId == "getResult")
            {
                operation.Responses["200"].Content![Json].Schema = new OpenApiSchema
                {
                    AnyOf = References(
                        context.SchemaGenerator,
                        context.SchemaRepository,
                        JobType.All.Select(type => type.Result)
                    ),
                };
            }

            if (
                context.ApiDescription.ActionDescriptor.EndpointMetadata.OfType<DocumentedBody>().FirstOrDefault() is
                { } body
            )
            {
                operation.RequestBody = new OpenApiRequestBody
                {
                    Required = true,
                    Content = body.Kind is { } kind
                        ? Content(Json, new() { Schema = Schema(body.Type), Examples = Examples(kind) })
                        : Content(
                            "text/plain",
                            new()
                            {
                                Schema = Schema(body.Type),
                                Example = JsonValue.Create("name,x,px,energy\nregular,0.27,0,1\nchaotic,0.82,0,1\n"),
                            }
                        ),
                };
            }

            IOpenApiSchema Schema(Type type) => context.SchemaGenerator.GenerateSchema(type, context.SchemaRepository);
        }

        private static Dictionary<string, OpenApiMediaType> Content(string mediaType, OpenApiMediaType content) =>
            new() { [mediaType] = content };

        // The first is the one that Swagger UI opens with.
        private static Dictionary<string, IOpenApiExample> Examples(JobKind kind) =>
            Example
                .Offered.Where(example => example.Kind == kind)
                .ToDictionary(
                    example => example.Name,
                    IOpenApiExample (example) =>
                        new OpenApiExample { Summary = (string?)example.Request["label"], Value = example.Request }
                );
    }

    private sealed class Schemas : ISchemaFilter
    {
        public void Apply(IOpenApiSchema schema, SchemaFilterContext context)
        {
            // A doc comment is wrapped for its source file, not for its reader.
            foreach (
                IOpenApiSchema described in (schema.Properties?.Values ?? []).Append(schema).OfType<OpenApiSchema>()
            )
            {
                described.Description = described.Description?.ReplaceLineEndings(" ");
            }

            if (schema is not OpenApiSchema { Properties: { } properties } model)
            {
                return;
            }

            // Requests refuse unknown fields, but later releases may add fields to answers.
            model.AdditionalPropertiesAllowed = !context.Type.Name.EndsWith("Request", StringComparison.Ordinal);
            foreach (
                var property in StudyJson
                    .Options.GetTypeInfo(context.Type)
                    .Properties.Where(property =>
                        property.IsGetNullable && model.Required?.Contains(property.Name) != true
                    )
            )
            {
                // In OpenAPI 3.0 a reference can be null only through a wrapper that has a type of its own.
                if (properties[property.Name] is OpenApiSchema { AllOf: [_] } wrapper)
                {
                    bool choice = Nullable.GetUnderlyingType(property.PropertyType)?.IsEnum == true;
                    wrapper.Type = (choice ? JsonSchemaType.String : JsonSchemaType.Object) | JsonSchemaType.Null;
                }
            }

            if (context.Type == typeof(JobPage))
            {
                ((OpenApiSchema)properties["items"]).Items = new OpenApiSchema
                {
                    AnyOf = References(
                        context.SchemaGenerator,
                        context.SchemaRepository,
                        [typeof(JobView), typeof(JobSummary)]
                    ),
                };
            }

            if (context.Type == typeof(JobView))
            {
                ((OpenApiSchema)properties["request"]).AnyOf = References(
                    context.SchemaGenerator,
                    context.SchemaRepository,
                    JobType.All.Select(type => type.Request)
                );
            }
        }
    }
}
