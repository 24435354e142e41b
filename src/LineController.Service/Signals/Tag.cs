namespace LineController.Service.Signals;

/// <summary>
/// Where one value is in one source. Only the source's protocol knows what the place and the address mean. A protocol
/// whose addresses have parts, such as a register and a type, may derive a record that holds them.
/// </summary>
/// <param name="Source">The name of the source in the site file.</param>
/// <param name="Place">What holds the value, such as a topic or a device. Empty if the protocol needs none.</param>
/// <param name="Address">The value within its place, such as a node, a metric or a path.</param>
internal record Tag(string Source, string Place, string Address)
{
    /// <summary>The name of its type, where the site file gives it. Null where only the source can tell.</summary>
    public virtual string? DeclaredType => null;

    /// <summary>Tries whether a field of a permit fits, as far as that is known without a connection.</summary>
    /// <exception cref="FormatException">It does not.</exception>
    public virtual void Rehearse(TagWrite trial) { }

    /// <summary>Whether writing one of the two tags would change the other.</summary>
    public virtual bool Overlaps(Tag other) => this == other;

    /// <summary>Whether the two tags can be written together, as the fields of a permit are.</summary>
    public virtual bool IsOnDeviceOf(Tag other) => Source == other.Source;

    public sealed override string ToString() => $"{Place} {Address}".Trim();
}
