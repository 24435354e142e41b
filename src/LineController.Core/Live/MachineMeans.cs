using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>A machine's mean times and its yield, or some of them. Journals store these as JSON.</summary>
internal sealed record MachineMeans(double? MttfSeconds, double? MttrSeconds, double? CycleSeconds, double? Yield)
{
    public static MachineMeans None { get; } = new(null, null, null, null);

    /// <summary>The figures that the plant model has for the machine.</summary>
    public static MachineMeans Of(Machine machine, TimeUnit unit) =>
        new(
            machine.Failures?.TimeToFail.Mean * unit.Seconds(),
            machine.Failures?.TimeToRepair.Mean * unit.Seconds(),
            machine.CycleTime?.Mean * unit.Seconds(),
            machine.Yield
        );

    /// <summary>These figures, with the earlier ones where these have none.</summary>
    public MachineMeans Over(MachineMeans? earlier) =>
        new(
            MttfSeconds ?? earlier?.MttfSeconds,
            MttrSeconds ?? earlier?.MttrSeconds,
            CycleSeconds ?? earlier?.CycleSeconds,
            Yield ?? earlier?.Yield
        );

    /// <summary>The machine with these means. Each distribution keeps its shape.</summary>
    public Machine ApplyTo(Machine machine, TimeUnit unit)
    {
        return machine with
        {
            Failures = ApplyTo(machine.Failures, unit),
            CycleTime = WithMean(machine.CycleTime, CycleSeconds, unit),
            Yield = Yield ?? machine.Yield,
        };
    }

    private Failures? ApplyTo(Failures? failures, TimeUnit unit)
    {
        var timeToFail = WithMean(failures?.TimeToFail, MttfSeconds, unit);
        var timeToRepair = WithMean(failures?.TimeToRepair, MttrSeconds, unit);
        if (timeToFail is null || timeToRepair is null)
            return null;

        var hasModes = failures is { Modes.Count: > 0 };
        return hasModes ? failures!.WithMeansOf(timeToFail.Mean, timeToRepair.Mean) : new(timeToFail, timeToRepair);
    }

    private static Distribution? WithMean(Distribution? time, double? seconds, TimeUnit unit)
    {
        if (seconds is null)
            return time;

        var shape = time ?? new Distribution.Exponential(1);
        return shape.WithMeanOf(seconds.Value / unit.Seconds());
    }
}
