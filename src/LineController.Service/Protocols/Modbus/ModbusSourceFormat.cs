using LineController.Core.Files;
using LineController.Service.Protocols.Contracts;
using LineController.Service.Protocols.Polling;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.Modbus;

/// <summary>
/// Modbus sources in the site file. A tag's place is its unit, and its address is a register or a bit.
/// </summary>
internal sealed class ModbusSourceFormat : ISourceFormat
{
    public const string AddressKey = "register";

    private const string UnitKey = "unit";
    private const string OrderKey = "wordOrder";

    private static readonly Dictionary<string, ByteOrder> OrderByName = StateWords.Table(
        (ByteOrder.Abcd, "highFirst ABCD"),
        (ByteOrder.Cdab, "lowFirst CDAB"),
        (ByteOrder.Badc, "BADC"),
        (ByteOrder.Dcba, "DCBA")
    );

    public string Example => "HOST:502";

    public IReadOnlyList<string> SourceKeys { get; } = [UnitKey, OrderKey, .. DeviceSettings.Keys];

    public IReadOnlyList<string> AddressKeys { get; } = [AddressKey, TypeNames.Key, TypeNames.LengthKey];

    public IReadOnlyList<string> PlaceKeys { get; } = [UnitKey, OrderKey];

    public static int? ReadUnit(InputNode? node) => node?.Whole(0, byte.MaxValue);

    public static MemoryTag CreateTag(ModbusSettings source, ModbusAddress address, ValueLayout layout, int unit)
    {
        var place = unit == source.Unit ? "" : $"unit {unit}";
        var range = address.RangeOf(layout, unit);
        return new MemoryTag(source.Name, place, address.ToString(), source.Endpoint.ToString(), range, layout);
    }

    public SourceSettings ReadSource(SourceEntry source)
    {
        var fields = source.Fields;
        var endpoint = Endpoint.Read(
            fields.Required("modbus", Example),
            ModbusSettings.Scheme,
            ModbusSettings.UsualPort
        );
        var settings = new ModbusSettings(source.Name, endpoint)
        {
            Unit = ReadUnit(fields[UnitKey]) ?? ModbusSettings.UsualUnit,
            Order = ReadOrder(fields[OrderKey]) ?? ByteOrder.Abcd,
        };
        return settings.WithTimes(fields);
    }

    public Tag ReadTag(TagEntry tag)
    {
        var source = (ModbusSettings)tag.Source;
        var node = tag.RequireAddress(AddressKey);
        var address = ModbusAddress.Read(node);
        if (tag.IsWritten && !address.IsWritable)
            throw node.Error($"{address} can only be read.", "Put a permit in holding registers, or in a coil.");

        if (address.AsReferenceNumber is { } meant)
        {
            var cause = $"{address} looks like a number that counts from 1, and is taken as it stands.";
            tag.Warnings.Add(new Problem(node.File, node.Line, cause, $"If it is one, write '{meant}'."));
        }

        var layout = ReadLayout(tag, address, ReadOrder(tag.FindPlace(OrderKey)) ?? source.Order);
        var created = CreateTag(source, address, layout, ReadUnit(tag.FindPlace(UnitKey)) ?? source.Unit);
        if (created.Range.End > ModbusAddress.CellsInTable)
            throw node.Error($"The value at {address} would reach past the last register.", "Check its address.");
        return created;
    }

    public bool CanCarryFlag(Tag tag) => ((MemoryTag)tag).Layout is not TextLayout;

    private static ByteOrder? ReadOrder(InputNode? node) =>
        node is null ? null : OrderByName[node.OneOf(OrderByName.Keys, "word order")];

    private static ValueLayout ReadLayout(TagEntry tag, ModbusAddress address, ByteOrder order)
    {
        var given = TypeNames.Read(tag.Fields, order, hasTextHeader: false);
        if (address.Table.HoldsBits && given is not null)
            throw tag.Node.Error($"{address} is one bit, so it has no type.", "Leave type out.");
        if (address.Table.HoldsBits)
            return new FlagLayout(Bit: null);

        if (given is NumberLayout { ByteCount: 1 })
            throw tag.Node.Error(
                "A register has 16 bits.",
                "Give it the type uint16 or int16, or map one bit with bit."
            );
        return given ?? new NumberLayout(new IntegerType(16, IsSigned: false), order);
    }
}
