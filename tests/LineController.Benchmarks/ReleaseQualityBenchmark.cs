using System.CommandLine;
using LineController.Planning.Releases;
using LineController.Planning.Releases.Rolling;
using LineController.Twin.Statistics;

namespace LineController.Benchmarks;

/// <summary>
/// The default release plan against other methods, and a rolling horizon against it, at several loads.
/// </summary>
internal static class ReleaseQualityBenchmark
{
    private const int Replications = 15;
    private const int Seed = 1;
    private const double ForecastError = 0.1;

    public static Command CreateCommand()
    {
        var loads = new Argument<int[]>("LOAD")
        {
            Description = "Of the fab's bottleneck, in percent.",
            DefaultValueFactory = _ => [10, 30, 50, 70, 85, 95],
        };
        var rivals = new Option<string>("--rivals")
        {
            Description = "The methods to try beside the simple ones, with commas between. It may be empty.",
            DefaultValueFactory = _ => string.Join(',', ReleaseMethods.Names.Except(ReleaseMethods.Defaults)),
        };
        const string description = "The default release plan against its rivals, and a rolling horizon against it.";
        var command = new Command("release-quality", description) { loads, rivals };
        command.SetAction(parsed =>
        {
            var scorecard = new Scorecard();
            var rivalNames = parsed.GetRequiredValue(rivals).Split(',', StringSplitOptions.RemoveEmptyEntries);
            foreach (var load in parsed.GetRequiredValue(loads))
                RunAtLoad(load, rivalNames, scorecard);
            return scorecard.ExitCode;
        });
        return command;
    }

    private static void RunAtLoad(int load, string[] rivals, Scorecard scorecard)
    {
        var study = LoadFab(load);
        var options = new PlanSearchOptions(Iterations: null, Replications, Seed, Environment.ProcessorCount);
        var observations = ReleasePlanner.ObserveTwin(study, Seed, options.Threads, CancellationToken.None);
        var planner = new ReleasePlanner(study, observations);

        var defaults = ReleaseMethods.Defaults.Select(Plan).ToList();
        var chosen = ReleasePlanner.Choose(defaults)!;
        var others = defaults.Concat(rivals.Select(Plan)).Where(result => result != chosen);
        var bestOther = others.MinBy(result => result.Costs.Average())!;
        var cut = CostCut.Of(bestOther.Costs, chosen.Costs)!.Value;
        Console.WriteLine($"{load}%: the default is {chosen.Method}, and saves {Percent(cut)} of {bestOther.Method}");
        scorecard.AtMost("  percent above the best other method", -100 * cut.Mean, 3);

        var rolling = new RollingHorizon(study, observations, chosen.Plan).Run(ForecastError, options);
        var rollingCut = rolling.Cut!.Value;
        Console.WriteLine(
            $"{load}%: rolling costs {Describe(rolling.Costs)} against {Describe(rolling.CostsOnce)}, "
                + $"and saves {Percent(rollingCut)}. Each period, {rolling.Planner.Description}."
        );
        scorecard.AtLeast("  percent below the default plan made once", 100 * rollingCut.Mean, 10);

        MethodResult Plan(string method)
        {
            var result = planner.Plan(method, options);
            Console.WriteLine($"{load}%: {method} costs {Describe(result.Costs)}");
            return result;
        }
    }

    private static ReleaseStudy LoadFab(int load)
    {
        var path = Path.GetTempFileName();
        try
        {
            File.WriteAllText(
                path,
                $$"""
                study: releases
                line: '{{Path.GetFullPath("config/fab.yaml")}}'
                period: 1w
                demand: {periods: 26, load: {{load}}%, cv: 10%, seed: 2}
                costs: {wip: 35, stock: 15, backlog: 50, material: 3, revenue: 60}
                """
            );
            return ReleaseStudyReader.Load(path, null, [], []);
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static string Percent(Estimate share) => $"{100 * share.Mean:0.0} ± {100 * share.HalfWidth:0.0}%";

    private static string Describe(double[] costs)
    {
        var estimate = Estimate.Of(costs);
        return $"{estimate.Mean:0} ± {estimate.HalfWidth:0}";
    }
}
