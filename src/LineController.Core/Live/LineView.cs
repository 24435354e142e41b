using System.Text.Json.Serialization;
using LineController.Core.Model;
using LineController.Core.Orders;

namespace LineController.Core.Live;

/// <summary>
/// A live line at one moment, for people and for the state API, which spells these names. Nothing in it changes, so any
/// thread may read it.
/// </summary>
/// <param name="Phase">"waiting" until control begins, then "running" or "off shift".</param>
/// <param name="Mode">"control" or "shadow".</param>
/// <param name="Settings">Where the policy's numbers come from: "file", or a <see cref="WorkedOut.Method"/>.</param>
/// <param name="Demand">The present rate, over all products.</param>
/// <param name="Demanded">The parts demanded since control began.</param>
/// <param name="Finished">The good parts made since control began.</param>
internal sealed record LineView(
    string Line,
    DateTimeOffset At,
    string Phase,
    string Mode,
    bool Held,
    string Policy,
    string Settings,
    string TimeUnit,
    double Demand,
    double Demanded,
    long Finished,
    long Wip,
    IReadOnlyDictionary<string, ProductView> Products,
    IReadOnlyDictionary<string, MachineView> Machines,
    IReadOnlyList<Alarm> Alarms
)
{
    /// <summary>A machine holds the line up, or has gone silent. An alarm names it.</summary>
    public bool IsStalled { get; init; }

    /// <summary>The latest corrections of the books, the newest first.</summary>
    public IReadOnlyList<CorrectionView> Corrections { get; init; } = [];

    /// <summary>How many there have been since control began.</summary>
    public long CorrectionCount { get; init; }

    /// <summary>By operation name: the parts that wait for it or are in work on it. Raw parts do not count.</summary>
    public IReadOnlyDictionary<string, long> WipByOperation { get; init; } = new Dictionary<string, long>();

    /// <summary>The orders have a route of their own, as there may be thousands.</summary>
    [JsonIgnore]
    public OrderLedger Ledger { get; init; } = OrderLedger.Empty;

    public int OpenOrders => Ledger.OpenCount;

    /// <summary>It has had an order, or makes a product to order.</summary>
    public bool HasOrders => Ledger.Count > 0 || Products.Values.Any(product => product.IsMadeToOrder);

    public static LineView Of(LiveLine line)
    {
        var layout = line.Layout;
        var products = new Dictionary<string, ProductView>();
        foreach (var (index, product) in layout.Plant.Products.Index())
            products.Add(product.Id, ProductView.Of(line, index));

        var levels = BufferLevelsByStation(line);
        var machines = new Dictionary<string, MachineView>();
        foreach (var (index, machine) in layout.Machines.Index())
            machines.Add(machine.Id, MachineView.Of(line, index, levels[layout.StationOf[index]]));

        var former = line.State.FormerProducts.Values;
        var onMachines = line.State.Plcs.Sum(plc => plc.Jobs.Sum(job => Math.Max(job.InWork, 0)));
        return new LineView(
            Line: layout.Plant.Id,
            At: Microseconds.Instant(line.State.Now),
            Phase: PhaseOf(line),
            Mode: line.State.Shadow ? "shadow" : "control",
            Held: line.State.Held,
            Policy: line.Settings.Policy.Word(),
            Settings: line.State.Configuration.WorkedOut?.Method ?? "file",
            TimeUnit: layout.Plant.TimeUnit.Word(),
            Demand: products.Values.Sum(product => product.Demand),
            Demanded: products.Values.Sum(product => product.Demanded) + former.Sum(product => product.Demanded),
            Finished: products.Values.Sum(product => product.Finished) + former.Sum(product => product.Delivered),
            Wip: levels.Sum() + onMachines,
            Products: products,
            Machines: machines,
            Alarms: [.. Alarm.Of(line)]
        )
        {
            IsStalled = machines.Values.Any(machine => machine.IsStalled),
            Corrections = [.. Enumerable.Reverse(line.State.Corrections).Select(CorrectionView.Of)],
            CorrectionCount = line.State.CorrectionCount,
            WipByOperation = WipOfOperations(line),
            Ledger = line.Orders.Ledger,
        };
    }

    private static Dictionary<string, long> WipOfOperations(LiveLine line)
    {
        var wip = new Dictionary<string, long>();
        foreach (var operation in line.Controller?.Plant.Operations ?? [])
        {
            var waiting = operation.Inputs.Sum(input => input.Waiting);
            wip.Add(operation.Operation.Name, Math.Max(operation.InWork + waiting, 0));
        }
        return wip;
    }

    private static string PhaseOf(LiveLine line)
    {
        if (line.Controller is null)
            return "waiting";
        return line.IsOnShift ? "running" : "off shift";
    }

    // Reports from two PLCs cross on the way, so for a moment a count can be outside what its buffer holds.
    private static long[] BufferLevelsByStation(LiveLine line)
    {
        var levels = new long[line.Layout.Plant.Stations.Count];
        foreach (var operation in line.Controller?.Plant.Operations ?? [])
        {
            if (operation.Next is { } next)
                levels[next.Operation.Station] += Math.Clamp(operation.Waiting, 0, operation.Places);
        }
        return levels;
    }
}

/// <summary>One product's share of a <see cref="LineView"/>.</summary>
internal sealed record ProductView(double Demand, double Demanded, long Finished)
{
    /// <summary>Finished less demanded: stock, or below zero, backlog.</summary>
    public double Surplus => Finished - Demanded;

    /// <summary>Null unless an operator has set the demand in place of the line file's.</summary>
    public DemandOverride? Override { get; init; }

    public bool IsMadeToOrder { get; init; }

    /// <inheritdoc cref="Control.DemandAccount.Spare"/>
    public long Spare { get; init; }

    public static ProductView Of(LiveLine line, int product)
    {
        var isMadeToOrder = line.Layout.Sources[product] == WorkSource.Orders;
        var demandOverride = DemandOverride.Of(line.State.Configuration, line.Layout.Plant.Products[product].Id);
        if (line.Controller is not { } controller)
        {
            var rate = line.Layout.Demand[product].Pieces[0].Rate;
            return new ProductView(rate, Demanded: 0, Finished: 0)
            {
                Override = demandOverride,
                IsMadeToOrder = isMadeToOrder,
            };
        }

        var account = controller.Plant.Products[product];
        return new ProductView(account.Rate, account.At(controller.Now), account.Delivered)
        {
            Spare = account.Spare,
            Override = demandOverride,
            IsMadeToOrder = isMadeToOrder,
        };
    }
}

/// <summary>An operator's demand. Who set it and when are null if an earlier release journaled it.</summary>
internal sealed record DemandOverride(double Rate, string? By, DateTimeOffset? Since)
{
    public static DemandOverride? Of(Configured configuration, string product)
    {
        if (configuration.Demand is null || !configuration.Demand.TryGetValue(product, out var rate))
            return null;

        var authorship = configuration.DemandSet?.GetValueOrDefault(product);
        return new DemandOverride(rate, authorship?.By, authorship?.Since);
    }
}

/// <summary>A <see cref="Correction"/> as the state API gives it.</summary>
internal sealed record CorrectionView(DateTimeOffset At, string Subject, string What, long Parts, string Text)
{
    public static CorrectionView Of(TimedCorrection timed)
    {
        var correction = timed.Correction;
        var at = Microseconds.Instant(timed.At);
        return new CorrectionView(at, correction.Subject, correction.What, correction.Parts, correction.Describe());
    }
}
