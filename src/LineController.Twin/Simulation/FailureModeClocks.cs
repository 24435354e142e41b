using LineController.Core.Model;
using LineController.Twin.Sampling;

namespace LineController.Twin.Simulation;

/// <summary>The wear that each of one server's failure modes has left. The one with the least strikes next.</summary>
internal sealed class FailureModeClocks
{
    private readonly ModeClock[] clocks;
    private ModeClock next;

    /// <param name="streamFor">Gives the stream for a purpose of the mode with an id.</param>
    public FailureModeClocks(IReadOnlyList<FailureMode> modes, Func<string, StreamPurpose, RandomStream> streamFor)
    {
        clocks = [.. modes.Select(CreateClock)];
        next = clocks[0];
        foreach (var clock in clocks.Skip(1))
            clock.Renew();

        ModeClock CreateClock(FailureMode mode) =>
            new(mode, streamFor(mode.Id, StreamPurpose.Failure), streamFor(mode.Id, StreamPurpose.Repair));
    }

    /// <summary>The id of the mode that strikes next, or that is being repaired.</summary>
    public string NextId => next.Mode.Id;

    public double DrawRepairTime() => next.DrawRepairTime();

    /// <summary>The mode that struck has been repaired. The result is the wear until the next failure of any.</summary>
    public double Renew()
    {
        var worn = next.WearLeft;
        foreach (var clock in clocks)
            clock.WearLeft -= worn;
        next.Renew();

        foreach (var clock in clocks)
            next = clock.WearLeft < next.WearLeft ? clock : next;
        return next.WearLeft;
    }

    private sealed class ModeClock(FailureMode mode, RandomStream failureStream, RandomStream repairStream)
    {
        private readonly Sampler timeToFail = new(mode.TimeToFail);
        private readonly Sampler timeToRepair = new(mode.TimeToRepair);
        private RandomStream failureStream = failureStream;
        private RandomStream repairStream = repairStream;

        public FailureMode Mode { get; } = mode;

        /// <summary>As of the last repair of any mode.</summary>
        public double WearLeft { get; set; }

        public void Renew() => WearLeft = timeToFail.Draw(ref failureStream);

        public double DrawRepairTime() => timeToRepair.Draw(ref repairStream);
    }
}
