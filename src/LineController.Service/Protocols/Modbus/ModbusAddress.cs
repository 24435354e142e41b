using System.Globalization;
using System.Text.RegularExpressions;
using LineController.Core.Files;
using LineController.Service.Protocols.Polling;

namespace LineController.Service.Protocols.Modbus;

/// <summary>
/// A place in one of Modbus's four tables, written as holding:12. It counts from zero, as the wire does.
/// </summary>
internal sealed partial record ModbusAddress(MemoryArea Table, int Number)
{
    public const int CellsInTable = 65_536;

    // The most that one request may read.
    private const int MostRegisters = 125;
    private const int MostBits = 2_000;

    public static MemoryArea Holding { get; } = new("holding", CellBytes: 2, MostRegisters);

    public static MemoryArea Input { get; } = new("input", CellBytes: 2, MostRegisters);

    public static MemoryArea Coil { get; } = new("coil", CellBytes: 1, MostBits) { HoldsBits = true };

    public static MemoryArea Discrete { get; } = new("discrete", CellBytes: 1, MostBits) { HoldsBits = true };

    public bool IsWritable => Table == Holding || Table == Coil;

    /// <summary>
    /// What it would be if it is a number of the kind that counts from 1, such as 40001. Otherwise null.
    /// </summary>
    public ModbusAddress? AsReferenceNumber =>
        FromReferenceNumber($"{Number}") is { } meant && meant.Table == Table && Table != Coil ? meant : null;

    public static ModbusAddress Read(InputNode node)
    {
        if (
            Pattern().Match(node.Text) is { Success: true } match
            && FindTable(match.Groups["table"].Value) is { } table
        )
        {
            var number = match.Groups["hex"].Success
                ? int.Parse(match.Groups["hex"].Value, NumberStyles.HexNumber, CultureInfo.InvariantCulture)
                : int.Parse(match.Groups["number"].Value, CultureInfo.InvariantCulture);
            if (number < CellsInTable)
                return new ModbusAddress(table, number);
        }

        // Vendors differ on whether such a number counts from 0 or from 1, so it is never taken as it stands.
        if (FromReferenceNumber(node.Text.Trim()) is { } meant)
        {
            throw node.Error(
                $"{node.Quoted} may count from 0 or from 1: vendors differ.",
                $"Write the address on the wire, most likely '{meant}'. 'linectl probe' shows what is there."
            );
        }

        throw node.Error(
            $"{node.Quoted} is not a Modbus address.",
            "Write holding, input, coil or discrete, and a number from 0 to 65535, as in 'holding:12'."
        );
    }

    /// <summary>The cells that a value of this layout takes up from here.</summary>
    public MemoryRange RangeOf(ValueLayout layout, int unit) =>
        new(Table with { Unit = unit }, Number, (layout.ByteCount + Table.CellBytes - 1) / Table.CellBytes);

    public override string ToString() => $"{Table.Name}:{Number}";

    private static MemoryArea? FindTable(string name) =>
        Spelling.Plain(name) switch
        {
            "holding" or "holdingregister" or "hr" => Holding,
            "input" or "inputregister" or "ir" => Input,
            "coil" or "coils" => Coil,
            "discrete" or "discreteinput" or "di" => Discrete,
            _ => null,
        };

    // Its first digit names the table, and the four or five others count from 1.
    private static ModbusAddress? FromReferenceNumber(string text)
    {
        if (text.Length is not (5 or 6) || !text.All(char.IsAsciiDigit))
            return null;

        var table = text[0] switch
        {
            '0' => Coil,
            '1' => Discrete,
            '3' => Input,
            '4' => Holding,
            _ => null,
        };
        var number = int.Parse(text[1..], CultureInfo.InvariantCulture) - 1;
        return table is null || number is < 0 or >= CellsInTable ? null : new ModbusAddress(table, number);
    }

    [GeneratedRegex(
        @"^\s*(?<table>[a-z _-]+?)\s*:\s*(0x(?<hex>[0-9a-f]{1,4})|(?<number>[0-9]{1,6}))\s*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Pattern();
}
