using System.IO.Compression;
using System.Runtime.Intrinsics.X86;
using Fnvi.Core.Studies;
using FnviService.Api;
using FnviService.Jobs;
using FnviService.Storage;
using Hangfire;
using Microsoft.AspNetCore.ResponseCompression;
using Microsoft.Extensions.Configuration.Memory;
using Microsoft.Extensions.FileProviders;

namespace FnviService.Hosting;

/// <summary>The running service: its database, web server and workers.</summary>
internal sealed class Service : IAsyncDisposable
{
    public const string DefaultUrl = "http://127.0.0.1:5080",
        AnyPort = "http://127.0.0.1:0";

    private static readonly Dictionary<string, string?> Defaults = new()
    {
        ["Logging:LogLevel:Default"] = "Warning",

        // A failure to start is reported once, in plain words.
        ["Logging:LogLevel:Microsoft.Extensions.Hosting"] = "None",
        ["Logging:Console:LogToStandardErrorThreshold"] = "Trace",
        ["Logging:Console:FormatterName"] = "simple",
        ["Logging:Console:FormatterOptions:SingleLine"] = "true",
        ["Logging:Console:FormatterOptions:UseUtcTimestamp"] = "true",
        ["Logging:Console:FormatterOptions:TimestampFormat"] = "yyyy-MM-ddTHH:mm:ssZ ",
    };

    private PrivatePostgres? postgres;
    private Database? database;
    private WebApplication? app;

    public WebApplication App => app!;

    public Settings Settings { get; private set; } = new();

    /// <summary>Where the data lives, and with which programs if they are private; without any secret.</summary>
    public string Storage { get; private set; } = "";

    /// <param name="overrides">Settings from the command line; null values are left to the environment.</param>
    /// <param name="embedded">
    /// Whether it serves one command of this process, which then needs no key and handles signals itself.
    /// </param>
    public static async Task<Service> Start(Dictionary<string, string?> overrides, bool embedded = false)
    {
        var service = new Service();
        try
        {
            await service.Launch(overrides, embedded);
            return service;
        }
        catch (Exception error)
        {
            await service.DisposeAsync();
            if (
                error is IOException or FormatException or System.Net.Sockets.SocketException
                || error.Source == "Microsoft.AspNetCore.Server.Kestrel.Core"
            )
            {
                throw new StartupException(
                    $"{error.Message} Choose another address with --urls, as in --urls http://127.0.0.1:5081."
                );
            }

            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        using (postgres)
        using (database)
        await using (app)
        {
            if (app is { Lifetime.ApplicationStopped.IsCancellationRequested: false })
            {
                await app.StopAsync();
            }
        }
    }

    private async Task Launch(Dictionary<string, string?> overrides, bool embedded)
    {
        WebApplicationBuilder builder = WebApplication.CreateBuilder(
            new WebApplicationOptions
            {
                ContentRootPath = AppContext.BaseDirectory,
                Args = ["--hostBuilder:reloadConfigOnChange=false"],
            }
        );
        ConfigurationManager configuration = builder.Configuration;
        configuration.Sources.Insert(0, new MemoryConfigurationSource { InitialData = Defaults });
        configuration.AddInMemoryCollection(overrides.Where(setting => setting.Value is not null));
        Settings = Settings.Read(configuration);
        if (embedded)
        {
            Settings.Role = Role.All;
            Settings.ApiKeys.Clear();
            Settings.AdminKeys.Clear();
            builder.Services.AddSingleton<IHostLifetime, CallerLifetime>();
        }

        // Workers need no address of their own, and several may share a machine.
        configuration["urls"] = embedded
            ? AnyPort
            : configuration["urls"] ?? (Settings.Role == Role.Worker ? AnyPort : DefaultUrl);
        configuration["http_ports"] = configuration["https_ports"] = "";
        builder.WebHost.ConfigureKestrel(kestrel =>
            kestrel.ConfigureEndpointDefaults(listener => LoopbackOnly.CheckListener(listener, Settings))
        );

        // Starting is mostly compiling, which two threads can share.
        string? connectionString = configuration.GetConnectionString("Fnvi");
        Task opening = Task.Run(() => OpenDatabase(connectionString));
        try
        {
            _ = Task.Run(FnviDb.Prepare);
            Register(builder.Services);

            if (!embedded && Settings.Role == Role.All && Settings.WarmUp)
            {
                builder.Services.AddHostedService<WarmUp>();
            }

            app = builder.Build();
        }
        finally
        {
            await opening;
        }

        Route(app, embedded);
        if (Settings.Role != Role.Api && X86Base.IsSupported && !Fma.IsSupported)
        {
            await Console.Error.WriteLineAsync(
                "Warning: this processor offers no FMA instructions, so orbits take about a hundred times as "
                    + "long. In a virtual machine, pass the host's CPU type through."
            );
        }

        await app.StartAsync();
    }

    private void OpenDatabase(string? connectionString)
    {
        postgres = string.IsNullOrWhiteSpace(connectionString)
            ? PrivatePostgres.Start(Settings.Data ?? PrivatePostgres.DefaultFolder, Settings.PostgresBin)
            : null;
        Storage = postgres?.ToString() ?? "the database of ConnectionStrings__Fnvi";
        database = new(postgres?.ConnectionString ?? connectionString!, Settings.Workers);
        database.Migrate();
    }

    private void Register(IServiceCollection services)
    {
        services
            .AddSingleton(Settings)
            .AddSingleton(_ => database!)
            .AddSingleton<Queues>()
            .AddSingleton<Lifecycle>()
            .AddSingleton<Meters>();
        services.AddSingleton<Notices>().AddHostedService(provider => provider.GetRequiredService<Notices>());
        services.AddHangfire(
            (provider, hangfire) =>
                hangfire
                    .UseSimpleAssemblyNameTypeSerializer()
                    .UseRecommendedSerializerSettings()
                    .UseStorage(provider.GetRequiredService<Queues>().Storage)
        );
        services.AddAccess(Settings.Limits);
        services.Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true);
        if (Settings.Role != Role.Api)
        {
            services
                .AddSingleton<TaskRunner>()
                .AddSingleton<TaskWork>()
                .AddSingleton<Cores>()
                .AddSingleton<RunningTasks>();
            services
                .AddHostedService(provider => provider.GetRequiredService<RunningTasks>())
                .AddHostedService<Janitor>()
                .AddHostedService<Workers>();
        }

        if (Settings.Role != Role.Worker)
        {
            services.AddSingleton<Intake>().AddSingleton<FileTurns>();
            services.ConfigureHttpJsonOptions(json => StudyJson.Configure(json.SerializerOptions));
            services.Configure<Microsoft.AspNetCore.Mvc.JsonOptions>(json =>
                StudyJson.Configure(json.JsonSerializerOptions)
            );
            services.AddEndpointsApiExplorer().AddSwaggerGen(OpenApi.Describe);

            // No response holds a secret next to the caller's text, so compressing under HTTPS gives nothing away.
            services.AddResponseCompression(options =>
                (options.MimeTypes, options.EnableForHttps) = (
                    [
                        .. ResponseCompressionDefaults.MimeTypes,
                        "text/csv",
                        "image/svg+xml",
                        "application/x-hdf5",
                        "application/x-netcdf",
                    ],
                    true
                )
            );
            services.Configure<GzipCompressionProviderOptions>(gzip => gzip.Level = CompressionLevel.Fastest);
        }
    }

    private void Route(WebApplication web, bool embedded)
    {
        // Resolving it applies Hangfire's configuration, which must precede the first enqueue.
        web.Services.GetRequiredService<IGlobalConfiguration>();
        web.UseMiddleware<ProblemMiddleware>();
        if (!Settings.HasKeys)
        {
            web.Use(LoopbackOnly.RefuseForeign);
        }

        // A command needs only the routes that it calls, and each of the others would take time to set up.
        if (Settings.Role != Role.Worker)
        {
            RouteGroupBuilder v1 = web.MapGroup("/v1");
            v1.MapStudies();
            v1.MapJobs();
            v1.MapSystems();
            v1.MapExamples();
            v1.MapPointSets();
            v1.MapModels();
        }

        if (Settings.Role != Role.Worker && !embedded)
        {
            ServePages(web);
            web.MapDashboard();
        }

        if (!embedded)
        {
            web.MapOperations();
        }

        web.UseAccess();
    }

    // These hold no data, and need no key.
    private static void ServePages(WebApplication web)
    {
        var page = new EmbeddedFileProvider(typeof(Service).Assembly, "FnviService.wwwroot");
        web.UseResponseCompression();
        web.UseDefaultFiles(new DefaultFilesOptions { FileProvider = page });
        web.UseStaticFiles(
            new StaticFileOptions
            {
                FileProvider = page,
                OnPrepareResponse = file =>
                    (file.Context.Response.Headers.ContentSecurityPolicy, file.Context.Response.Headers.CacheControl) =
                        ("default-src 'self'; img-src 'self' blob: data:; frame-ancestors 'none'", "no-cache"),
            }
        );
        web.UseSwagger()
            .UseSwaggerUI(ui =>
            {
                ui.SwaggerEndpoint("v1/swagger.json", "FnviService");
                ui.DocumentTitle = "FnviService API";
                ui.EnableTryItOutByDefault();
            });
    }

    private sealed class CallerLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
