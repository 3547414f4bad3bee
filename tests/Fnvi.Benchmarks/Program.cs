using Fnvi.Benchmarks;
using var baselines = new Baselines();
var k = new KernelBenchmark(baselines);
if (args.Contains("d")) k.Dfnvi();
if (args.Contains("i")) k.Indicators();
if (args.Contains("f")) KernelBenchmark.Formulas();
if (args.Contains("y")) k.Yardsticks();
