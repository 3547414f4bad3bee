namespace FnviService.Tests.Cli;

/// <summary>The tests in tests/python, on the client as pip installs it.</summary>
public sealed class PythonTests(PythonTests.Installed installed) : IClassFixture<PythonTests.Installed>
{
    public static TheoryData<string> Files =>
        [
            .. Directory
                .GetFiles(Path.Combine(FnviProcess.Root, "tests", "python"), "test_*.py")
                .Select(file => Path.GetFileName(file))
                .Order(),
        ];

    [Theory]
    [MemberData(nameof(Files))]
    public async Task It_passes(string file)
    {
        using var scratch = new Scratch();
        string output = Tools
            .Run(
                Installed.Python,
                [
                    "-B",
                    "-m",
                    "pytest",
                    "-q",
                    "-p",
                    "no:cacheprovider",
                    Path.Combine(FnviProcess.Root, "tests", "python", file),
                ],
                scratch.Path,
                ("PYTHONPATH", installed.Folder),
                (
                    "PATH",
                    string.Join(
                        Path.PathSeparator,
                        Path.GetDirectoryName(FnviProcess.Dll),
                        Environment.GetEnvironmentVariable("PATH")
                    )
                ),
                (
                    "DOTNET_ROOT",
                    Path.GetFullPath(
                        Path.Combine(
                            System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(),
                            "../../.."
                        )
                    )
                ),
                ("ConnectionStrings__Fnvi", Site.NewDatabase()),
                ("FNVI_URL", (await Site.Keyed.Connect()).Address.ToString().TrimEnd('/')),
                ("FNVI_API_KEY", Site.Key),
                ("Fnvi__WarmUp", "false"),
                ("no_proxy", "127.0.0.1")
            )
            .Succeeded();
        Assert.Matches(@"\d+ passed", output);
    }

    public sealed class Installed : IDisposable
    {
        private readonly Scratch scratch = new();

        public static string Python =>
            field ??= Tools.Python("pytest, pip, wheel, xarray, scipy, requests, tqdm, matplotlib, astropy");

        public string Folder => field ??= Install();

        public void Dispose() => scratch.Dispose();

        // From a copy, since building leaves files beside the sources.
        private string Install()
        {
            Tools.Run("cp", ["-r", Path.Combine(FnviProcess.Root, "src", "python"), scratch["source"]]).Succeeded();
            Tools
                .Run(
                    Python,
                    [
                        "-m",
                        "pip",
                        "install",
                        "--no-index",
                        "--no-deps",
                        "--no-build-isolation",
                        "--target",
                        scratch["site"],
                        scratch["source"],
                    ]
                )
                .Succeeded();
            return scratch["site"];
        }
    }
}
