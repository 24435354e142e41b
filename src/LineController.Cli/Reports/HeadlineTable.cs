using LineController.Cli.Presentation;
using LineController.Core.Model;
using LineController.Twin.Simulation;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Reports;

/// <summary>One column of a <see cref="HeadlineTable"/>.</summary>
/// <param name="Result">Null if the plant could not be run.</param>
internal sealed record ResultColumn(string Heading, SimulationResult? Result);

/// <summary>The main figures of one or more simulations, side by side.</summary>
internal static class HeadlineTable
{
    /// <summary>A figure that none of the results has is left out.</summary>
    public static TableBlock Build(TimeUnit unit, params ResultColumn[] columns)
    {
        var rows = new List<string[]>();
        foreach (var figure in Figures(unit.Word()))
        {
            var cells = columns.Select(column => column.Result is null ? None : figure.Cell(column.Result)).ToList();
            if (cells.Any(cell => cell != None))
                rows.Add([figure.Name, .. cells]);
        }

        return new TableBlock(null, ["", .. columns.Select(column => column.Heading)], rows);
    }

    // A line with no demand has no service level, and its stock and backlog mean nothing.
    private static Figure[] Figures(string unit) =>
        [
            new($"Throughput, per {unit}", result => Interval(result.Throughput)),
            new("WIP", result => Interval(result.Wip)),
            new("Stock", result => result.ServiceLevel is null ? None : Interval(result.Stock)),
            new("Backlog", result => result.ServiceLevel is null ? None : Interval(result.Backlog)),
            new($"Cost, per {unit}", result => Interval(result.Cost)),
            new("Time with no backlog", result => Percent(result.ServiceLevel)),
            new("Demand met from stock", result => Percent(result.FillRate)),
            new($"Flow time, {unit}s", result => Interval(result.FlowTime)),
            new("Orders completed", result => Percent(result.Orders?.Completed)),
            new($"Makespan, {unit}s", result => Interval(result.Orders?.Makespan)),
            new($"Lateness, {unit}s", result => Interval(result.Orders?.Lateness)),
            new("Orders late", result => Percent(result.Orders?.Late)),
        ];

    /// <summary>One row of the table.</summary>
    private sealed record Figure(string Name, Func<SimulationResult, string> Cell);
}
