namespace LineController.Service.Signals;

/// <summary>One machine in the site file: where its signals come from, and where its permits go.</summary>
/// <param name="Counter">The type of its counters. Null leaves that to the source.</param>
/// <param name="Permit">The tags of its permit, all in one source. With none, the machine is only watched.</param>
internal sealed record MachineMapping(
    string Line,
    string Machine,
    IReadOnlyList<Signal> Signals,
    StateMap States,
    IntegerType? Counter,
    IReadOnlyList<PermitTag> Permit
)
{
    /// <summary>
    /// Whether the machine's status comes from the site's sources. With nothing mapped but its buffer or its permit, a
    /// machine still reports in LineController's own messages.
    /// </summary>
    public bool HasStatus => Signals.Any(signal => signal.Role != SignalRole.BufferLevel);

    /// <summary>The name of the source that its permits go to. Null if no permit is mapped.</summary>
    public string? PermitSource => Permit.Count > 0 ? Permit[0].Tag.Source : null;

    /// <summary>Whether the service applies the permit rule itself, and gives the machine only a flag.</summary>
    public bool IsPaced => Permit is [{ Field: PermitField.MayLoad }, ..];

    /// <summary>The tags that are read, and then those that are written.</summary>
    public IEnumerable<Tag> Tags => Signals.Select(signal => signal.Tag).Concat(Permit.Select(entry => entry.Tag));

    public Signal? FindSignal(SignalRole role, string? step = null) =>
        Signals.FirstOrDefault(signal => signal.Role == role && signal.Step == step);
}
