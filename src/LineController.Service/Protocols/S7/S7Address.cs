using System.Globalization;
using System.Text.RegularExpressions;
using LineController.Core.Files;
using LineController.Service.Protocols.Polling;

namespace LineController.Service.Protocols.S7;

/// <summary>
/// An absolute address as Siemens users write it, in English or German: DB10.DBD4, %MW20, I0.3, A4.0.
/// </summary>
/// <param name="Bytes">1 for a bit or a byte, 2 for a word and 4 for a double word.</param>
internal sealed partial record S7Address(MemoryArea Area, int Offset, int Bytes, int? Bit = null)
{
    public const string DataBlock = "DB";
    public const string Inputs = "I";

    // A reply of this many fits the 240 bytes of the smallest CPU's messages, so the library never splits it.
    private const int MostBytes = 200;
    private const int HighestNumber = 65_535;

    public static MemoryArea AreaNamed(string name, int block = 0) =>
        new(name, CellBytes: 1, MostBytes) { Block = block };

    public static S7Address Read(InputNode node)
    {
        var text = string.Concat(node.Text.Where(character => !char.IsWhiteSpace(character))).ToUpperInvariant();
        if (Parse(text) is { } address)
            return address;

        throw node.Error(
            $"{node.Quoted} is not an absolute S7 address.",
            "Write DB10.DBD4, DB10.DBW2, DB10.DBX0.1, MW20, M0.1, I0.3 or Q4.0. A name cannot be reached this way: "
                + "switch the block's 'Optimized block access' off, and use the offsets that it then shows."
        );
    }

    public override string ToString()
    {
        var isInBlock = Area.Name == DataBlock;
        var prefix = isInBlock ? $"DB{Area.Block}.DB" : Area.Name;
        if (Bit is { } bit)
            return $"{prefix}{(isInBlock ? "X" : "")}{Offset}.{bit}";

        var width = Bytes switch
        {
            1 => 'B',
            2 => 'W',
            _ => 'D',
        };
        return $"{prefix}{width}{Offset}";
    }

    private static S7Address? Parse(string text)
    {
        var match = Pattern().Match(text);
        if (!match.Success || Number("offset") > HighestNumber || Number("block") is 0 or > HighestNumber)
            return null;

        var width = match.Groups["width"].Value;
        var isBit = width is "" or "X";
        if (isBit != match.Groups["bit"].Success)
            return null;

        var area = match.Groups["area"].Value switch
        {
            "" => AreaNamed(DataBlock, Number("block")!.Value),
            "E" => AreaNamed(Inputs),
            "A" => AreaNamed("Q"),
            var english => AreaNamed(english),
        };
        var bytes = width switch
        {
            "W" => 2,
            "D" => 4,
            _ => 1,
        };
        return new S7Address(area, Number("offset")!.Value, bytes, Number("bit"));

        int? Number(string group) =>
            match.Groups[group].Success ? int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture) : null;
    }

    [GeneratedRegex(
        @"^%?(DB(?<block>[0-9]{1,5})\.DB|(?<area>[MIEQA]))(?<width>[XBWD]?)(?<offset>[0-9]{1,5})(\.(?<bit>[0-7]))?$"
    )]
    private static partial Regex Pattern();
}
