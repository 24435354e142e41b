namespace LineController.Core.Model;

/// <summary>What a machine is doing: the one vocabulary of live lines, the twin and imported logs.</summary>
/// <remarks>
/// The order matters. Where several hold at once, such as two overlapping stops in a log, the later one here counts.
/// Two other types look alike and mean something else. <c>ReportedState</c> is what a PLC says, which is less: "up"
/// does not tell working from held. The twin's public <c>Activity</c> names the shares of time in the result of a
/// simulation.
/// </remarks>
internal enum MachineActivity
{
    /// <summary>Its PLC is silent, or the log has a gap. The controller plans as if it were down.</summary>
    Unknown,

    Working,

    /// <summary>It is up and not working. A log does not say why; in the twin, it waits for a person.</summary>
    Idle,

    /// <summary>It has no part to load, or too few for a batch.</summary>
    Starved,

    /// <summary>Its finished part cannot leave. With blocking before service: the next would have no room.</summary>
    Blocked,

    /// <summary>It could load a part, and the controller says not yet.</summary>
    Held,

    /// <summary>It is changing over to another product.</summary>
    Setup,

    Down,

    /// <summary>It is not meant to run: a break, a weekend, planned maintenance.</summary>
    Planned,
}
