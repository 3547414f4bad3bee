using FnviService.Cli;
namespace FnviService.Paper;
internal static class PaperCommand { public static Task<ExitCode> Run(string o, string? r, Target t) => Task.FromResult(o + r + t == "" ? ExitCode.Succeeded : ExitCode.Invalid); }
