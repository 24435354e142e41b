using System.CommandLine;
using LineController.Planning.Tuning;

namespace LineController.Benchmarks.Policies;

/// <summary>Hedging against every other policy on many plants, and against the optimum on small lines.</summary>
internal static class PolicyBenchmark
{
    private const double MostPercentBehind = 2;
    private const double LeastPercentOfGapClosed = 50;
    private const double MostPercentDisagreement = 2;

    public static Command CreateCommand()
    {
        var budget = new Option<double>("--budget")
        {
            HelpName = "SECONDS",
            Description = "For each plant. Its policies share it equally.",
            DefaultValueFactory = _ => new TuneOptions().Budget.TotalSeconds,
        };
        budget.Validators.Add(result =>
        {
            var isNumber = result.Tokens.Count == 1 && double.TryParse(result.Tokens[0].Value, out _);
            if (isNumber && result.GetValueOrDefault<double>() is not (> 0 and <= 86_400))
                result.AddError("--budget must be above 0, and at most a day.");
        });
        var filter = new Option<string>("--filter")
        {
            HelpName = "TEXT",
            Description = "Only the plants whose names contain this.",
        };
        var write = new Option<string>("--write")
        {
            HelpName = "FOLDER",
            Description = "Only write the plants' line files.",
        };
        const string description = "Hedging against the other policies, and against the optimum on small lines.";
        var command = new Command("policies", description) { budget, filter, write };
        command.SetAction(parsed =>
        {
            var text = parsed.GetValue(filter) ?? "";
            BenchmarkPlant[] plants = [.. PlantCatalogue.All.Where(plant => plant.Name.Contains(text))];
            if (plants.Length == 0)
                return RefuseFilter(text);

            return parsed.GetValue(write) is { } folder ? Write(plants, folder) : Run(plants, parsed.GetValue(budget));
        });
        return command;
    }

    private static int RefuseFilter(string text)
    {
        var names = string.Join(", ", PlantCatalogue.All.Select(plant => plant.Name));
        Console.Error.WriteLine($"No plant has '{text}' in its name. The plants are: {names}.");
        return 2;
    }

    private static int Write(BenchmarkPlant[] plants, string folder)
    {
        Directory.CreateDirectory(folder);
        foreach (var plant in plants)
            File.WriteAllText(Path.Combine(folder, $"{plant.Name}.yaml"), plant.Yaml);
        return 0;
    }

    private static int Run(BenchmarkPlant[] plants, double seconds)
    {
        var options = new TuneOptions { Budget = TimeSpan.FromSeconds(seconds) };
        var scorecard = new Scorecard();
        var outcomes = new List<PlantOutcome>();
        foreach (var plant in plants)
        {
            var outcome = PlantOutcome.Measure(plant, options);
            PolicyReport.PrintRow(outcome);
            Score(scorecard, outcome);
            outcomes.Add(outcome);
        }

        Console.WriteLine();
        PolicyReport.PrintTable(outcomes);
        return scorecard.ExitCode;
    }

    private static void Score(Scorecard scorecard, PlantOutcome outcome)
    {
        if (outcome.Ours.Runs is null)
            scorecard.AtMost("  deadlocks", 1, 0);
        if (outcome.PercentBehind is { } behind)
            scorecard.AtMost("  behind the best rival, %", behind.Mean, MostPercentBehind);
        if (outcome.Optimum is not { } optimum)
            return;

        scorecard.AtMost("  twin against chain, %", Math.Abs(optimum.Disagreement.Mean), MostPercentDisagreement);
        if (!outcome.Plant.IsUneven)
            return;

        if (outcome.GapClosed(outcome.PlainHedging) is { } closed)
            scorecard.AtLeast("  gap closed from base-stock to the optimum, %", closed.Mean, LeastPercentOfGapClosed);
        else
            Console.WriteLine("  gap closed: not checked, as base-stock is not clearly above the optimum");
    }
}
