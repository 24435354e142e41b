using LineController.Core.Files;
using LineController.Service.Protocols.Contracts;
using LineController.Service.Protocols.Polling;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.S7;

/// <summary>S7 sources in the site file. A tag has no place, and its address says how wide it is.</summary>
internal sealed class S7SourceFormat : ISourceFormat
{
    public const string AddressKey = "address";

    public string Example => "HOST";

    public IReadOnlyList<string> SourceKeys { get; } = ["rack", "slot", .. DeviceSettings.Keys];

    public IReadOnlyList<string> AddressKeys { get; } = [AddressKey, TypeNames.Key, TypeNames.LengthKey];

    public static S7Settings ReadSettings(string name, InputNode host, InputNode? rack, InputNode? slot) =>
        new(name, Endpoint.Read(host, S7Settings.Scheme, S7Settings.UsualPort))
        {
            Rack = rack?.Whole(0, 7) ?? 0,
            Slot = slot?.Whole(0, 31) ?? S7Settings.UsualSlot,
        };

    /// <param name="layout">The default is a flag or an unsigned number, as wide as the address.</param>
    public static MemoryTag CreateTag(S7Settings source, S7Address address, ValueLayout? layout = null)
    {
        layout ??= address.Bit is null
            ? new NumberLayout(new IntegerType(8 * address.Bytes, IsSigned: false))
            : new FlagLayout(address.Bit);
        var range = new MemoryRange(address.Area, address.Offset, layout.ByteCount);
        var device = $"{source.Endpoint} {source.Rack}/{source.Slot}";
        return new MemoryTag(source.Name, Place: "", address.ToString(), device, range, layout);
    }

    public SourceSettings ReadSource(SourceEntry source)
    {
        var fields = source.Fields;
        return ReadSettings(source.Name, fields.Required("s7", Example), fields["rack"], fields["slot"])
            .WithTimes(fields);
    }

    public Tag ReadTag(TagEntry tag)
    {
        var node = tag.RequireAddress(AddressKey);
        var address = S7Address.Read(node);
        if (tag.IsWritten && address.Area.Name == S7Address.Inputs)
            throw node.Error(
                $"{address} is an input, which the PLC writes over.",
                "Put a permit in a data block or in flags."
            );

        var layout = TypeNames.Read(tag.Fields, ByteOrder.Abcd, hasTextHeader: true);
        var bytesOfAddress = layout is TextLayout ? 1 : layout?.ByteCount;
        if (layout is not null && (address.Bit is not null || bytesOfAddress != address.Bytes))
        {
            var fitting = address with { Bytes = bytesOfAddress!.Value, Bit = null };
            throw tag.Node.Error($"{address} is not as wide as its type.", $"Write {fitting}, or give another type.");
        }
        return CreateTag((S7Settings)tag.Source, address, layout);
    }

    public bool CanCarryFlag(Tag tag) => ((MemoryTag)tag).Layout is not TextLayout;
}
