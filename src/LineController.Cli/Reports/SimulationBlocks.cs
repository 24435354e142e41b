using LineController.Cli.Presentation;
using LineController.Core.Model;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Reports;

/// <summary>The tables and charts that describe runs of the twin, for every command that makes some.</summary>
internal static class SimulationBlocks
{
    // With fewer failures than this, the figures and their intervals are both a matter of chance.
    private const double FewestReliableFailures = 100;

    /// <summary>How the figures were got, such as "10 runs of 2000 minutes, less a warm-up of 100".</summary>
    public static string Method(SimulationResult result, TimeUnit unit)
    {
        var warmup = result.Warmup > 0 ? $"less a warm-up of {Number(result.Warmup)}" : "with no warm-up";
        return $"{Count(result.Replications, "run")} of {Time(result.Horizon, unit)}, {warmup}";
    }

    /// <summary>What lies behind the main figures: each product, each machine, and the start of one run.</summary>
    public static IEnumerable<ReportBlock> Details(Plant plant, SimulationResult result, long seed)
    {
        if (WarnOfFewFailures(plant, result) is { } warning)
            yield return warning;

        if (result.Products.Count > 1)
            yield return ProductTable(result);

        if (result.Products.Values.Any(product => product.FlowTime is not null))
            yield return FlowTimeTable(plant, result);
        if (result.Crews.Count > 0)
            yield return CrewTable(result);

        var layout = new Layout(plant);
        var activities = ActivitiesToShow(plant);
        yield return MachineTable(layout, result, activities);
        yield return ActivityChart(result, activities);

        foreach (var chart in new TraceCharts(layout, result, seed).Build())
            yield return chart;
    }

    /// <summary>A bar for each result, which splits its cost into WIP, stock and backlog.</summary>
    public static ChartBlock CostChart(
        string title,
        string caption,
        Costs costs,
        IReadOnlyList<(string Name, SimulationResult Result)> bars
    )
    {
        string[] names = [.. bars.Select(bar => bar.Name)];
        Estimate[] totals = [.. bars.Select(bar => bar.Result.Cost)];
        Series[] parts =
        [
            new("WIP", [.. bars.Select(bar => costs.Wip * bar.Result.Wip.Mean)]),
            new("Stock", [.. bars.Select(bar => costs.Stock * bar.Result.Stock.Mean)]),
            new("Backlog", [.. bars.Select(bar => costs.Backlog * bar.Result.Backlog.Mean)]),
        ];
        var fullCaption = $"The whisker is the 95% interval of the total. {caption}";
        return new ChartBlock(title, fullCaption, () => Plots.Stacked(names, parts, "Cost per time unit", totals));
    }

    /// <summary>The policy's numbers and the buffer of each operation, for variants of one plant.</summary>
    /// <param name="plants">Each with what its headings begin with, such as "tuned ".</param>
    public static TableBlock Settings(params (string Heading, Plant Plant)[] plants) =>
        SettingsTable.Build([.. plants.Select(variant => new PlantVariant(variant.Heading, variant.Plant))]);

    /// <summary>Null if the runs hold enough failures of every machine.</summary>
    public static TextBlock? WarnOfFewFailures(Plant plant, SimulationResult result)
    {
        var failing = plant.Machines.Where(machine => machine.Failures is not null);
        var rarest = failing.MaxBy(machine => LongestTimeToFail(machine.Failures!) / machine.Servers);
        if (rarest is null)
            return null;

        var serverTime = result.WorkingTime * result.Replications * rarest.Servers;
        var failures = serverTime / LongestTimeToFail(rarest.Failures!);
        var text =
            $"These runs hold only about {failures:0} failures of {rarest.Id}, too few to rely on. "
            + "Use a larger budget or horizon.";
        return failures < FewestReliableFailures ? new TextBlock(text, IsWarning: true) : null;
    }

    // The rarest mode tends to have the longest repairs.
    private static double LongestTimeToFail(Failures failures) =>
        failures.Modes.Select(mode => mode.TimeToFail).Append(failures.TimeToFail).Max(time => time.Mean);

    private static TableBlock ProductTable(SimulationResult result)
    {
        var rows = new List<string[]>();
        foreach (var (id, product) in result.Products)
        {
            rows.Add([
                id,
                Interval(product.Throughput),
                Interval(product.Stock),
                Interval(product.Backlog),
                Percent(product.ServiceLevel),
            ]);
        }

        return new TableBlock("Products", ["Product", "Throughput", "Stock", "Backlog", "No backlog"], rows);
    }

    private static TableBlock FlowTimeTable(Plant plant, SimulationResult result)
    {
        var hasDueDates = result.Products.Values.Any(product => product.Lateness is not null);
        var rows = new List<string[]>();
        foreach (var (id, product) in result.Products)
        {
            var percentiles = product.FlowTimePercentiles;
            string[] times = [Interval(product.FlowTime), Interval(percentiles?.P50), Interval(percentiles?.P95)];
            string[] lateness = hasDueDates ? [Interval(product.Lateness), Percent(product.Orders?.Late)] : [];
            rows.Add([id, .. times, .. lateness]);
        }

        string[] headings = ["Product", "Mean", "Half within", "95% within"];
        string[] ofOrders = hasDueDates ? ["Lateness", "Orders late"] : [];
        return new TableBlock($"Flow time, {plant.TimeUnit.Word()}s", [.. headings, .. ofOrders], rows);
    }

    private static TableBlock CrewTable(SimulationResult result)
    {
        var rows = new List<string[]>();
        foreach (var (id, crew) in result.Crews)
            rows.Add([id, Percent(crew.Utilisation), Interval(crew.MachinesWaiting)]);
        return new TableBlock("Crews", ["Crew", "Busy", "Machines waiting"], rows);
    }

    private static List<Activity> ActivitiesToShow(Plant plant)
    {
        var activities = Enum.GetValues<Activity>().ToList();
        if (!plant.Machines.Any(machine => machine.HasSetups))
            activities.Remove(Activity.Setup);
        if (plant.Machines.All(machine => machine.Maintenance.Count == 0))
            activities.Remove(Activity.Maintenance);
        if (plant.Machines.All(machine => (machine.OperatedBy ?? machine.SetUpBy) is null))
            activities.Remove(Activity.Unattended);

        return activities;
    }

    private static TableBlock MachineTable(Layout layout, SimulationResult result, List<Activity> activities)
    {
        var buffered = layout.BufferedStations.SelectMany(station => station.Machines);
        var bufferedIds = buffered.Select(machine => machine.Id).ToHashSet();
        var rows = new List<string[]>();
        foreach (var (id, machine) in result.Machines)
        {
            var waiting = bufferedIds.Contains(id) ? Interval(machine.BufferLevel) : None;
            var shares = activities.Select(activity => Percent(machine.Time[activity]));
            rows.Add([id, waiting, .. shares]);
        }

        string[] headings = ["Machine", "Waiting", .. activities.Select(activity => $"{activity}")];
        return new TableBlock("Machines", headings, rows);
    }

    private static ChartBlock ActivityChart(SimulationResult result, List<Activity> activities)
    {
        var series = new List<Series>();
        foreach (var activity in activities)
        {
            var percentages = result.Machines.Values.Select(machine => 100 * machine.Time[activity].Mean);
            series.Add(new Series($"{activity}", [.. percentages]));
        }

        return new ChartBlock(
            "Where each machine's time goes",
            "Held: the machine could have loaded a part, and the controller said not yet.",
            () => Plots.Stacked([.. result.Machines.Keys], series, "% of time")
        );
    }
}
