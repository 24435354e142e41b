using LineController.Cli.Presentation;
using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Planning.Releases.Overloads;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Reports;

/// <summary>The result of 'linectl check': each machine's load, the bottleneck, and the line's capacity.</summary>
internal sealed class CheckReport
{
    // One cause can overload every station of a long line.
    private const int MaxOverloadsTold = 5;

    private readonly LineFile file;
    private readonly Layout layout;
    private readonly CapacityAnalysis capacity;
    private readonly List<Overload> overloads;

    public CheckReport(LineFile file)
    {
        this.file = file;
        layout = new Layout(file.Plant);
        capacity = new CapacityAnalysis(layout);
        overloads = OverloadFinder.Find(layout);
    }

    /// <summary>Whether the releases as a whole come faster than some station works.</summary>
    public bool HasLastingOverload => overloads.Exists(overload => overload.Kind == OverloadKind.Lasting);

    private Plant Plant => file.Plant;

    private string Unit => Plant.TimeUnit.Word();

    private double? Demand => layout.HasDemandRate ? capacity.Demand.Sum() : null;

    private IEnumerable<int> MachineIndices => Enumerable.Range(0, layout.Machines.Count);

    public object ToJson() =>
        new
        {
            Line = Plant.Id,
            TimeUnit = Unit,
            Policy = Plant.Control.Policy.Word(),
            Demand,
            Capacity = capacity.TopThroughput,
            Bottleneck = capacity.BottleneckId,
            Machines = MachineIndices.Select(FiguresOf).ToDictionary(machine => machine.Id),
            Crews = CrewRows().ToDictionary(crew => crew.Id),
            Overloads = overloads,
            Warnings = file.Warnings.Select(warning => warning.ToString()),
        };

    public Report ToReport()
    {
        var machines = Count(layout.Machines.Count, "machine");
        var products = Count(Plant.Products.Count, "product");
        var title = $"{Plant.Id}: {machines}, {products}, {Plant.Control.Policy.Word()} control";

        string[] headings = ["Machine", $"Cycle, {Unit}s", "Servers", "Availability", "Load", "Buffer"];
        var table = new TableBlock(null, headings, [.. MachineIndices.Select(MachineRow)]);

        var againstDemand = Demand is null ? "" : $", against a demand of {Number(Demand)}";
        var verdict =
            $"The file is valid. The bottleneck is {capacity.BottleneckId}: if it never waited, "
            + $"the line would make {Number(capacity.TopThroughput)} per {Unit}{againstDemand}.";
        return new Report(title, [table, .. CrewTable(), new TextBlock(verdict), .. OverloadWarnings()]);
    }

    private IEnumerable<TextBlock> OverloadWarnings()
    {
        var worstFirst = overloads.OrderByDescending(overload => overload.Kind == OverloadKind.Lasting);
        foreach (var overload in worstFirst.Take(MaxOverloadsTold))
            yield return new TextBlock(OverloadSentences.Describe(overload, Plant.TimeUnit), IsWarning: true);
        if (overloads.Count > MaxOverloadsTold)
            yield return new TextBlock($"--json lists all {overloads.Count} overloads.");
    }

    private IEnumerable<CrewFigures> CrewRows() =>
        Plant.Crews.Zip(capacity.CrewLoads, (crew, load) => new CrewFigures(crew.Id, crew.Size, ShownLoad(load)));

    // With no demand, the load is for running flat out.
    private double ShownLoad(double load) => layout.HasDemandRate ? load : load / capacity.HighestLoad;

    private IEnumerable<ReportBlock> CrewTable()
    {
        if (Plant.Crews.Count == 0)
            yield break;

        var rows = CrewRows().Select(crew => new[] { crew.Id, $"{crew.Size}", Percent(crew.Load) });
        yield return new TableBlock(null, ["Crew", "Size", "Load, without setups"], [.. rows]);
    }

    private string[] MachineRow(int index)
    {
        var machine = FiguresOf(index);
        var hasBuffer = layout.BufferedStations.Contains(StationOf(index));
        return
        [
            machine.Id,
            Number(machine.CycleTime),
            $"{machine.Servers}",
            Percent(machine.Availability),
            Percent(machine.Load),
            hasBuffer ? Places(machine.Buffer) : None,
        ];
    }

    private MachineFigures FiguresOf(int index)
    {
        var machine = layout.Machines[index];
        var jobs = layout.JobsOf[index];
        double? cycleTime = jobs.Count == 0 ? null : jobs.Average(job => job.CycleTime.Mean);

        var load = ShownLoad(capacity.Loads[index]);
        var buffer = StationOf(index).Buffer;
        return new MachineFigures(machine.Id, cycleTime, machine.Servers, layout.AvailabilityOf(index), load, buffer);
    }

    private Station StationOf(int machine) => Plant.Stations[layout.StationOf[machine]];

    /// <summary>One crew. The names are keys of --json.</summary>
    private sealed record CrewFigures(string Id, int Size, double Load);

    /// <summary>One machine. The names are keys of --json.</summary>
    /// <param name="CycleTime">The mean over its operations, or null if no route passes it.</param>
    private sealed record MachineFigures(
        string Id,
        double? CycleTime,
        int Servers,
        double Availability,
        double Load,
        int? Buffer
    );
}
