namespace LineController.Service.Signals;

/// <summary>What a signal says about its machine. The names are the site file's keys.</summary>
internal enum SignalRole
{
    State,
    ServersUp,
    Started,
    Finished,
    Scrapped,
    Reworked,
    Skipped,
    Heartbeat,
    BufferLevel,
    Reason,
    ScrapReason,
}

/// <summary>
/// The flags that can give a machine's state together. Of those that stand, the first in this list counts. The names
/// are the site file's keys.
/// </summary>
internal enum StateFlag
{
    Fault,
    Setup,
    Blocked,
    Starved,
    Running,
    Waiting,
}

/// <summary>A tag that is read, and what it says about its machine.</summary>
/// <param name="Step">The name of the operation, for a counter of one of a machine's several operations.</param>
internal sealed record Signal(SignalRole Role, Tag Tag, string? Step = null)
{
    /// <summary>Only this bit of the tag's value is meant. The lowest is 0.</summary>
    public int? Bit { get; init; }

    /// <summary>For a counter: the tag is a flag that rises once for each count.</summary>
    public bool IsPulse { get; init; }

    /// <summary>For a state that is given by several flags: which of them this is.</summary>
    public StateFlag? Flag { get; init; }

    /// <summary>The flag or the pulse stands while the tag is 0.</summary>
    public bool IsInverted { get; init; }

    /// <summary>For a lamp that may flash: for how long it still counts as lit once it is dark.</summary>
    public TimeSpan Hold { get; init; }

    /// <summary>The key that the site file has for it, where that is neither its role nor its flag.</summary>
    public string? Key { get; init; }

    /// <summary>For a reason: the name of each code, by its <see cref="SignalValues.Key"/>.</summary>
    public IReadOnlyDictionary<string, string>? Names { get; init; }

    public bool IsReason => Role is SignalRole.Reason or SignalRole.ScrapReason;

    /// <summary>What messages call the signal.</summary>
    public string Name
    {
        get
        {
            var word = Key ?? (Flag is { } flag ? SiteSyntax.Word(flag) : SiteSyntax.Word(Role));
            return Step is null ? word : $"{Step} {word}";
        }
    }

    /// <summary>Where it is read.</summary>
    public string Origin => Bit is null ? Tag.ToString() : $"{Tag} bit {Bit}";

    /// <summary>The roles that count parts.</summary>
    public static SignalRole[] CounterRoles { get; } =
    [SignalRole.Started, SignalRole.Finished, SignalRole.Scrapped, SignalRole.Reworked, SignalRole.Skipped];

    public bool IsCounter => CounterRoles.Contains(Role);

    /// <summary>It shows that the machine has loaded a part. No machine can be controlled without one.</summary>
    public bool CountsLoads => Role is SignalRole.Started or SignalRole.Finished;
}
