using LineController.Benchmarks.Policies.Optimum;
using LineController.Twin.Statistics;

namespace LineController.Benchmarks.Policies;

/// <summary>Prints the outcomes. Every ± after a simulated figure is a 95% interval.</summary>
internal static class PolicyReport
{
    private const string NoFigure = "–";

    public static void PrintRow(PlantOutcome outcome)
    {
        var costs = outcome.Rivals.Prepend(outcome.Ours).Select(entry => $"{entry.Name} {Cost(entry)}");
        Console.WriteLine(
            $"{outcome.Plant.Name}: {string.Join(", ", costs)}; against the best rival {Behind(outcome)}"
        );
        if (outcome.Optimum is not { } optimum)
            return;

        Console.WriteLine($"  optimum {Solution(optimum.Best)}, {optimum.States:N0} states in {optimum.Seconds:0.0} s");
        Console.WriteLine(
            $"  fixed hedging points: chain {Solution(optimum.InChain)}, twin {Figure(optimum.InTwin)}, "
                + $"difference {Percent(optimum.Disagreement)}"
        );
        Console.WriteLine(
            $"  gap closed: from the best rival {GapClosed(outcome, outcome.BestRival)}, "
                + $"from base-stock {GapClosed(outcome, outcome.PlainHedging)}"
        );
    }

    /// <summary>A Markdown table, with a column for each rival that ran on any of the plants.</summary>
    public static void PrintTable(IReadOnlyList<PlantOutcome> outcomes)
    {
        string[] rivals = [.. outcomes.SelectMany(outcome => outcome.Rivals).Select(rival => rival.Name).Distinct()];
        string[] optimumHeadings = ["Optimum", "Gap closed", "Twin against chain"];
        string[] headings = ["Plant", outcomes[0].Ours.Name, .. rivals, "Against the best rival", .. optimumHeadings];
        PrintCells(headings);
        PrintCells(headings.Select(_ => "---"));
        foreach (var outcome in outcomes)
        {
            var costs = rivals.Select(name => Cost(outcome.Rivals.FirstOrDefault(rival => rival.Name == name)));
            PrintCells([outcome.Plant.Name, Cost(outcome.Ours), .. costs, Behind(outcome), .. OptimumCells(outcome)]);
        }
    }

    private static string[] OptimumCells(PlantOutcome outcome)
    {
        if (outcome.Optimum is not { } optimum)
            return [NoFigure, NoFigure, NoFigure];

        return [$"{optimum.Best.Cost:0.00}", GapClosed(outcome, outcome.BestRival), Percent(optimum.Disagreement)];
    }

    private static void PrintCells(IEnumerable<string> cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    private static string Cost(PlantOutcome.Entry? entry) =>
        entry switch
        {
            null => NoFigure,
            { Runs: { } runs } => Figure(runs.Cost),
            _ => "deadlock",
        };

    private static string Behind(PlantOutcome outcome) =>
        outcome.PercentBehind is { } behind ? Percent(behind) : NoFigure;

    private static string GapClosed(PlantOutcome outcome, PlantOutcome.Entry? rival) =>
        outcome.GapClosed(rival) is { } share ? $"{share.Mean:0}% ± {share.HalfWidth:0}" : "no clear gap";

    private static string Solution(ChainSolution solution) =>
        $"{solution.Cost:0.00} (to within {solution.Tolerance:0.000}, {solution.EdgeMass:0.0e0} at the edge)";

    private static string Figure(Estimate figure) => $"{figure.Mean:0.00} ± {figure.HalfWidth:0.00}";

    private static string Percent(Estimate percent) => $"{percent.Mean:+0.0;-0.0;0.0}% ± {percent.HalfWidth:0.0}";
}
