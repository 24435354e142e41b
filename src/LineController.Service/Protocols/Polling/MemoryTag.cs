using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>A value in the memory of a device that is polled.</summary>
/// <param name="Device">The host and port, since two sources may lead to one device.</param>
internal sealed record MemoryTag(
    string Source,
    string Place,
    string Address,
    string Device,
    MemoryRange Range,
    ValueLayout Layout
) : Tag(Source, Place, Address)
{
    /// <summary>For one bit of a byte: which. The lowest is 0.</summary>
    public int? Bit => (Layout as FlagLayout)?.Bit;

    public override string DeclaredType => Layout.Type;

    public override void Rehearse(TagWrite trial) => Layout.Encode(trial.ValueAs(Layout.Type));

    public override bool Overlaps(Tag other) =>
        other is MemoryTag tag
        && tag.Device == Device
        && tag.Range.Overlaps(Range)
        && (tag.Bit == Bit || tag.Bit is null || Bit is null);

    public override bool IsOnDeviceOf(Tag other) =>
        other is MemoryTag tag && tag.Source == Source && tag.Range.Area.Unit == Range.Area.Unit;

    /// <summary>The value that these bytes hold, or why they hold none.</summary>
    public TagReading Read(ReadOnlySpan<byte> bytes)
    {
        var value = Layout.Decode(bytes);
        if (value is double number && !double.IsFinite(number))
            return TagReading.Failed(this, $"{this} holds no number. Check its type and its word order.");
        return new TagReading(this, value) { Type = Layout.Type };
    }
}
