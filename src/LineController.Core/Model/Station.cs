namespace LineController.Core.Model;

/// <summary>One or more machines that take their parts from the same buffer.</summary>
public sealed record Station
{
    /// <summary>The name by which routes refer to the station. No other station of the plant may have it.</summary>
    public required string Id { get; init; }

    /// <summary>At least one machine. They may differ, and each has a PLC of its own.</summary>
    public required IReadOnlyList<Machine> Machines { get; init; }

    /// <summary>
    /// Waiting places in front of the station, not counting parts on machines. With 0, parts are handed over
    /// directly. The default is null, which means no limit.
    /// </summary>
    public int? Buffer { get; init; }

    /// <summary>
    /// The time that a part needs to get here, in time units. It has its place in the buffer from the moment it sets
    /// out. The default is null: it arrives at once.
    /// </summary>
    public Distribution? Transport { get; init; }

    /// <summary>Which waiting part goes next. The default is <see cref="Dispatch.Fifo"/>.</summary>
    public Dispatch Dispatch { get; init; } = Dispatch.Fifo;

    /// <summary>
    /// The share of parts that stop here, where the route's step gives no other. The rest go past. The default is 1.
    /// </summary>
    public double Share { get; init; } = 1;

    /// <summary>The parts that it sends back, where the route's step says nothing else. The default is none.</summary>
    public Rework? Rework { get; init; }

    /// <summary>The usual case: a station that is one machine and goes by that machine's id.</summary>
    /// <param name="buffer">The waiting places in front of it. The default is null, which means no limit.</param>
    public static Station Of(Machine machine, int? buffer = null) =>
        new()
        {
            Id = machine.Id,
            Machines = [machine],
            Buffer = buffer,
        };
}
