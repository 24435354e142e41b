using LineController.Core.Estimation;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// A live machine's figures as lately measured, with 95% intervals. Each is null until 20 events have been seen, or if
/// the machine's signals cannot show it. The state API spells these names.
/// </summary>
internal sealed record MeasuredFigures(
    MeasuredInterval? MttfSeconds,
    MeasuredInterval? MttrSeconds,
    MeasuredInterval? CycleSeconds,
    MeasuredInterval? Yield
)
{
    /// <summary>The standard errors on each side of a 95% interval.</summary>
    public const double StandardErrors = 1.96;

    private const int FewestEvents = 20;

    // A few failures can look regular by chance, so their spread is taken to be at least that of an exponential.
    private const double ExponentialSpread = 1;

    public static MeasuredFigures Of(LiveLine line, int index)
    {
        var plc = line.State.Plcs[index];
        var machine = line.Layout.Machines[index];

        // The times of a bank's servers overlap. And with one counter, neither working time nor scrap can be seen.
        var isSingle = machine.Servers == 1;
        var hasBothCounters = Array.TrueForAll(plc.Jobs, static job => job.HasBoth());
        var hasOneKindOfCycle = hasBothCounters && line.Layout.HasOneCycle(index);

        // A wait for a person looks like work, or like a repair.
        var showsWork = hasBothCounters && machine.OperatedBy is null;
        var showsRepair = isSingle && machine.RepairedBy is null;
        var showsWear = isSingle && (showsWork || line.Layout.Plant.FailureClock == FailureClock.Calendar);
        var showsCycle = isSingle && showsWork && hasOneKindOfCycle && !machine.HasSetups;
        var showsYield = hasOneKindOfCycle && plc.Jobs.Length > 0 && plc.Jobs[0].Scrapped.Trusted is not null;
        return new MeasuredFigures(
            showsWear ? MeanTime(plc.Gauges.UpTimes, ExponentialSpread) : null,
            showsRepair ? MeanTime(plc.Gauges.Repairs, ExponentialSpread) : null,
            showsCycle ? MeanTime(plc.Gauges.Cycles, leastSpread: 0) : null,
            showsYield ? ShareOfGoodParts(plc.Gauges.Parts) : null
        );
    }

    /// <summary>Null while the machine's own figures are borne out.</summary>
    public Drift? Drift(Machine machine, TimeUnit unit) => Live.Drift.Between(this, MachineMeans.Of(machine, unit));

    private static bool HasEnough(FadingAverage average) => average.Events >= FewestEvents && average.Amount > 0;

    // The spread is the squared coefficient of variation.
    private static MeasuredInterval? MeanTime(FadingAverage times, double leastSpread)
    {
        if (!HasEnough(times))
            return null;

        var spread = times.Squares * times.Events / (times.Amount * times.Amount) - 1;
        return MeasuredInterval.OfRenewals(times.Amount, times.Events, Math.Max(spread, leastSpread), StandardErrors);
    }

    private static MeasuredInterval? ShareOfGoodParts(FadingAverage parts)
    {
        if (!HasEnough(parts))
            return null;
        return MeasuredInterval.OfShare(Math.Min(parts.Amount, parts.Events), parts.Events, StandardErrors);
    }
}
