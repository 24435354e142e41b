using System.CommandLine;
using LineController.Twin.Statistics;

namespace LineController.Benchmarks;

/// <summary>The CPU time of short commands and of a long one, in a precompiled linectl and in another build.</summary>
internal static class LaunchBenchmark
{
    private const int Rounds = 7;

    private static readonly TimedCase[] Cases =
    [
        new("check config/case5.yaml", MostShare: 0.85),
        new("check config/gearbox.yaml", MostShare: 0.85),
        new("estimate config/case5.yaml", MostShare: 0.85),
        new("simulate config/demo.yaml --horizon 100", MostShare: 0.85),
        new("simulate config/demo.yaml --horizon 100000 --warmup 100 --threads 1", MostShare: 1.1),
    ];

    public static Command CreateCommand()
    {
        var program = new Argument<string>("LINECTL") { Description = "A published linectl." };
        var baseline = new Argument<string>("BASELINE") { Description = "One published with -p:Precompile=false." };
        var command = new Command("launch", "What precompiling saves. Run it in the repository.") { program, baseline };
        command.SetAction(parsed => Run(parsed.GetRequiredValue(program), parsed.GetRequiredValue(baseline)));
        return command;
    }

    private static int Run(string program, string baseline)
    {
        var scorecard = new Scorecard();
        foreach (var (command, mostShare) in Cases)
        {
            var ours = new List<double>();
            var theirs = new List<double>();
            for (var round = 0; round < Rounds; round++)
            {
                ours.Add(1e3 * CommandTimer.Run(program, command.Split(' ')).CpuSeconds);
                theirs.Add(1e3 * CommandTimer.Run(baseline, command.Split(' ')).CpuSeconds);
            }
            Console.WriteLine($"{command}: {Describe(ours)} ms against {Describe(theirs)} ms");
            scorecard.AtMost("  share of the baseline's time", ours.Sum() / theirs.Sum(), mostShare);
        }
        return scorecard.ExitCode;
    }

    private static string Describe(List<double> milliseconds)
    {
        var estimate = Estimate.Of([.. milliseconds]);
        return $"{estimate.Mean:0} ± {estimate.HalfWidth:0}";
    }

    /// <param name="MostShare">Of the baseline's time.</param>
    private sealed record TimedCase(string Command, double MostShare);
}
