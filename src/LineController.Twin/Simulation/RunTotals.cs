using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>
/// What a run has added up so far: counts of parts, and levels integrated over time. <see cref="Since"/> turns two such
/// readings into the rates and mean levels between them.
/// </summary>
/// <param name="Time">The working time that the figures cover.</param>
/// <param name="Delivered">By product, as are the stock, the backlog and the time served.</param>
/// <param name="Served">The time with no backlog.</param>
/// <param name="Levels">By station: the parts in front of it.</param>
/// <param name="Scrapped">By machine.</param>
/// <param name="Activities">By machine and then by <see cref="MachineActivity"/>: the mean time of its servers.</param>
internal sealed record RunTotals(
    double Time,
    double Wip,
    double[] Delivered,
    double[] Stock,
    double[] Backlog,
    double[] Served,
    double[] Levels,
    double[] Scrapped,
    double[][] Activities
)
{
    /// <summary>By product: the parts that its demand rate has asked for. Orders are not among them.</summary>
    public double[] Demanded { get; init; } = [];

    /// <summary>By product: those of the <see cref="Demanded"/> parts that came from stock at once.</summary>
    public double[] Filled { get; init; } = [];

    /// <summary>By crew: its members that are at a machine.</summary>
    public double[] MembersBusy { get; init; } = [];

    /// <summary>By crew: the servers that wait for it.</summary>
    public double[] WaitingForCrew { get; init; } = [];

    /// <summary>Reads a run's totals as they stand now.</summary>
    public static RunTotals Of(Replication run)
    {
        var equipment = run.Equipment;
        var ledgers = equipment.Ledgers;
        foreach (var ledger in ledgers)
            ledger.Advance(run.Now);

        var machines = Enumerable.Range(0, run.Layout.Machines.Count);
        return new RunTotals(
            run.Now,
            run.WipArea,
            Delivered: [.. ledgers.Select(ledger => (double)ledger.Delivered)],
            Stock: [.. ledgers.Select(ledger => ledger.StockArea)],
            Backlog: [.. ledgers.Select(ledger => ledger.BacklogArea)],
            Served: [.. ledgers.Select(ledger => ledger.ServedTime)],
            Levels: BufferAreaByStation(equipment, run.Now),
            Scrapped: [.. machines.Select(machine => (double)run.CountsOfMachine(machine).Scrapped)],
            Activities: [.. equipment.ServersByMachine.Select(bank => MeanTimeByActivity(bank, run.Now))]
        )
        {
            Demanded = [.. run.Layout.DemandByRate.Select(demand => demand.At(run.Now))],
            Filled = [.. ledgers.Select(ledger => ledger.Filled)],
            MembersBusy = [.. equipment.Crews.Select(crew => crew.Busy.Area(run.Now))],
            WaitingForCrew = [.. equipment.Crews.Select(crew => crew.Waiting.Area(run.Now))],
        };
    }

    /// <summary>The averages since an earlier reading: each total per unit of time.</summary>
    public RunTotals Since(RunTotals earlier)
    {
        var span = Math.Max(Time - earlier.Time, double.Epsilon);
        return new RunTotals(
            span,
            PerTime(Wip, earlier.Wip, span),
            PerTime(Delivered, earlier.Delivered, span),
            PerTime(Stock, earlier.Stock, span),
            PerTime(Backlog, earlier.Backlog, span),
            PerTime(Served, earlier.Served, span),
            PerTime(Levels, earlier.Levels, span),
            PerTime(Scrapped, earlier.Scrapped, span),
            [.. Activities.Zip(earlier.Activities, (now, before) => PerTime(now, before, span))]
        )
        {
            Demanded = PerTime(Demanded, earlier.Demanded, span),
            Filled = PerTime(Filled, earlier.Filled, span),
            MembersBusy = PerTime(MembersBusy, earlier.MembersBusy, span),
            WaitingForCrew = PerTime(WaitingForCrew, earlier.WaitingForCrew, span),
        };
    }

    public double TimeIn(int machine, MachineActivity activity) => Activities[machine][(int)activity];

    public double Cost(Costs costs) => costs.Of(Wip, Stock.Sum(), Backlog.Sum());

    private static double[] BufferAreaByStation(Equipment equipment, double now)
    {
        var areas = new double[equipment.Layout.Plant.Stations.Count];
        foreach (var buffer in equipment.Buffers)
            areas[buffer.Definition.Station] += buffer.Area(now);
        foreach (var (operation, rack) in equipment.Layout.Operations.Zip(equipment.Racks))
            areas[operation.Station] += rack?.Parts.Area(now) ?? 0;
        return areas;
    }

    private static double[] MeanTimeByActivity(Server[] bank, double now)
    {
        var activities = Enum.GetValues<MachineActivity>();
        var times = new double[activities.Length];
        foreach (var server in bank)
        {
            foreach (var activity in activities)
                times[(int)activity] += server.TimeIn(activity, now) / bank.Length;
        }
        return times;
    }

    // Rounding can leave the area of a buffer that nothing ever waited in a hair below zero.
    private static double PerTime(double now, double before, double span) => Math.Max(now - before, 0) / span;

    private static double[] PerTime(double[] now, double[] before, double span) =>
        [.. now.Zip(before, (total, earlierTotal) => PerTime(total, earlierTotal, span))];
}
