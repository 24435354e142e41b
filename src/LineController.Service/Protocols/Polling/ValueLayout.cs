using System.Buffers.Binary;
using System.Text;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// How a value lies in a device's bytes. A value is a double, a bool or a string, as in every protocol.
/// </summary>
internal abstract record ValueLayout
{
    /// <summary>The name of its type, as <see cref="TagWrite.ValueAs"/> knows it.</summary>
    public abstract string Type { get; }

    public abstract int ByteCount { get; }

    public abstract object Decode(ReadOnlySpan<byte> bytes);

    /// <param name="value">It is of this type already.</param>
    /// <exception cref="FormatException">It does not fit.</exception>
    public abstract byte[] Encode(object value);
}

/// <summary>
/// The order of a number's bytes, with A for the highest. Vendors differ, and write it in these letters.
/// </summary>
internal enum ByteOrder
{
    /// <summary>The high word comes first.</summary>
    Abcd,

    /// <summary>The low word comes first.</summary>
    Cdab,
    Badc,
    Dcba,
}

/// <summary>A whole number of up to 32 bits, or a float of 32.</summary>
/// <param name="Integer">Null for the float.</param>
internal sealed record NumberLayout(IntegerType? Integer, ByteOrder Order = ByteOrder.Abcd) : ValueLayout
{
    public override string Type => Integer is null ? "Float" : $"{(Integer.IsSigned ? "int" : "uint")}{Integer.Bits}";

    public override int ByteCount => (Integer?.Bits ?? 32) / 8;

    public override object Decode(ReadOnlySpan<byte> bytes)
    {
        Span<byte> highFirst = stackalloc byte[sizeof(int)];
        bytes.CopyTo(highFirst[^ByteCount..]);
        Reorder(highFirst[^ByteCount..]);
        if (Integer is null)
            return (double)BinaryPrimitives.ReadSingleBigEndian(highFirst);
        return (double)Integer.Wrap(BinaryPrimitives.ReadUInt32BigEndian(highFirst));
    }

    public override byte[] Encode(object value)
    {
        var bytes = new byte[sizeof(int)];
        if (Integer is null)
            BinaryPrimitives.WriteSingleBigEndian(bytes, (float)(double)value);
        else
            BinaryPrimitives.WriteInt32BigEndian(bytes, unchecked((int)(long)(double)value));
        Reorder(bytes.AsSpan(^ByteCount..));
        return bytes[^ByteCount..];
    }

    // Each order is its own inverse.
    private void Reorder(Span<byte> bytes)
    {
        if (Order is ByteOrder.Cdab or ByteOrder.Dcba)
            bytes.Reverse();

        var swapsWithinWords = Order is ByteOrder.Cdab or ByteOrder.Badc;
        for (var word = 0; swapsWithinWords && word + 1 < bytes.Length; word += 2)
            bytes.Slice(word, 2).Reverse();
    }
}

/// <summary>A coil, a discrete input, or one bit of a byte.</summary>
/// <param name="Bit">Null where the bridge gives the flag a byte of its own.</param>
internal sealed record FlagLayout(int? Bit) : ValueLayout
{
    public override string Type => "Boolean";

    public override int ByteCount => 1;

    public override object Decode(ReadOnlySpan<byte> bytes) => (bytes[0] >> (Bit ?? 0) & 1) == 1;

    public override byte[] Encode(object value) => [(bool)value ? (byte)1 : (byte)0];
}

/// <summary>Text of one byte to a character, filled up with zeros.</summary>
/// <param name="HasHeader">It begins with its greatest and its present length, as an S7 STRING does.</param>
internal sealed record TextLayout(int MostCharacters, bool HasHeader) : ValueLayout
{
    public override string Type => "String";

    public override int ByteCount => HeaderBytes + MostCharacters;

    private int HeaderBytes => HasHeader ? 2 : 0;

    public override object Decode(ReadOnlySpan<byte> bytes)
    {
        var length = HasHeader ? Math.Min(bytes[1], MostCharacters) : MostCharacters;
        return Encoding.Latin1.GetString(bytes.Slice(HeaderBytes, length)).Split('\0')[0];
    }

    public override byte[] Encode(object value)
    {
        var text = (string)value;
        if (text.Length > MostCharacters || text.Any(character => character > byte.MaxValue))
        {
            throw new FormatException(
                $"{SignalValues.Show(text)} does not fit {MostCharacters} Latin characters. "
                    + "Give the variable more, or the product another id."
            );
        }

        var bytes = new byte[ByteCount];
        Encoding.Latin1.GetBytes(text, bytes.AsSpan(HeaderBytes));
        if (HasHeader)
        {
            bytes[0] = (byte)MostCharacters;
            bytes[1] = (byte)text.Length;
        }
        return bytes;
    }
}
