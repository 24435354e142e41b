namespace LineController.Service.Signals;

/// <summary>A tag's value as a source has it, with no meaning given to it yet.</summary>
/// <param name="Value">A double, a bool or a string. It is null where there is a <see cref="Problem"/>.</param>
internal sealed record TagReading(Tag Tag, object? Value)
{
    /// <summary>Why there is no value to be trusted: bad quality, a lost connection, a node's death.</summary>
    public string? Problem { get; init; }

    /// <summary>When the PLC says that the value changed. It is only set for a change that has just happened.</summary>
    public DateTimeOffset? SourceTime { get; init; }

    /// <summary>The name of its type, if the protocol has types. <see cref="IntegerType"/> has the names.</summary>
    public string? Type { get; init; }

    /// <summary>How often the source looks at the tag and passes it on. Null if it reports each change.</summary>
    public Sampling? Sampling { get; init; }

    /// <summary>The source gives the value at every poll, changed or not.</summary>
    public bool IsPolled { get; init; }

    /// <summary>A broker kept the value, so its age is unknown.</summary>
    public bool IsRetained { get; init; }

    public static TagReading Failed(Tag tag, string problem) => new(tag, null) { Problem = problem };
}
