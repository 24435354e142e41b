using LineController.Core.Model;
using LineController.Twin.Sampling;

namespace LineController.Twin.Recursion;

/// <summary>A plant and its control settings, in the terms of the <see cref="LineRecursion"/>.</summary>
internal sealed class SerialLine
{
    // These are spelt out, so that a feature gets here only by a decision. With one product, setups and the rule of
    // dispatch have nothing to decide. Shifts only change what working time means.
    private const PlantFeatures Supported =
        PlantFeatures.Failures
        | PlantFeatures.CalendarFailures
        | PlantFeatures.FiniteBuffers
        | PlantFeatures.Transport
        | PlantFeatures.BlockingBeforeService
        | PlantFeatures.DemandSchedule
        | PlantFeatures.Shifts
        | PlantFeatures.Setups
        | PlantFeatures.PriorityDispatch
        | PlantFeatures.InitialWip;

    // The recursion keeps the times of as many parts as a buffer, the cards or the cap can hold. This many for all
    // stages together come to some tens of megabytes.
    private const long MostTimesKept = 1 << 18;

    // Each of these holds parts back by its OperationLimits, and in no other way.
    private static readonly Policy[] SupportedPolicies =
    [
        Policy.Push,
        Policy.Hedging,
        Policy.BaseStock,
        Policy.Conwip,
        Policy.Kanban,
        Policy.DrumBufferRope,
        Policy.Wheel,
    ];

    private readonly bool failsAfterSetTimes;

    private SerialLine(Layout layout, ControlSettings settings)
    {
        Layout = layout;
        Stages = [.. layout.Operations.Select(operation => Stage.Of(operation, layout, settings))];
        LongestLag = Stages.Max(stage => Math.Max((stage.PlacesBefore ?? 0) + 1L, stage.Limits.Cards));
        HighestWipCap = Stages.Max(stage => stage.Limits.WipCap);
        failsAfterSetTimes = Stages.Any(stage =>
            stage.Failures?.TimeToFail is Distribution.Constant or Distribution.Empirical
        );
    }

    public Layout Layout { get; }

    /// <summary>In the order in which parts pass them.</summary>
    public Stage[] Stages { get; }

    /// <summary>By how many parts a stage can have to look back at a later one, for a place or a card.</summary>
    public long LongestLag { get; }

    /// <summary>By how many parts a stage can have to look back at the deliveries.</summary>
    public long HighestWipCap { get; }

    /// <summary>The line, or null if the plant or its settings need the event twin.</summary>
    public static SerialLine? For(Layout layout, ControlSettings settings)
    {
        if (!layout.Features.AreWithin(Supported) || !SupportedPolicies.Contains(settings.Policy))
            return null;

        if (settings.LookAhead.Count > 0 || settings.BottleneckWeight > 1)
            return null;

        var usesEveryMachine = layout.Machines.Count == layout.Operations.Count;
        if (!usesEveryMachine || !settings.IsComplete)
            return null;

        var line = new SerialLine(layout, settings);
        var timesKept = line.LongestLag * line.Stages.Length + line.HighestWipCap;
        var playsRecording = line.Stages.Any(stage => stage.PlaysRecording);

        // A failure at a set time can fall on the instant of a load. Only the order of events says which is first.
        var canFailAsItLoads = line.failsAfterSetTimes && layout.Features.HasFlag(PlantFeatures.CalendarFailures);
        return playsRecording || canFailAsItLoads || timesKept > MostTimesKept ? null : line;
    }

    // A failure after a set amount of work can fall on the very end of a cycle. The last bit of each time drawn so far
    // then decides which is first.
    public BlockSampler SamplerOf(Distribution time) => new(time, isExact: failsAfterSetTimes);
}
