namespace LineController.Core.Model;

/// <summary>
/// One of several ways in which a machine fails. Each has its own clock, which stands during any stop.
/// </summary>
/// <param name="Id">Its name, which is the reason that is given for the stop.</param>
/// <param name="TimeToFail">The time from its repair to its next failure, in time units.</param>
/// <param name="TimeToRepair">The time that its repair takes once it has begun, in time units.</param>
public sealed record FailureMode(string Id, Distribution TimeToFail, Distribution TimeToRepair);
