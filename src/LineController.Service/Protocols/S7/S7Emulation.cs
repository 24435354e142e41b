using LineController.Service.Protocols.Polling;

namespace LineController.Service.Protocols.S7;

/// <summary>Virtual PLCs in the first data block of one CPU.</summary>
internal sealed class S7Emulation() : MemoryEmulation("s7", "S7", usualPort: 1102)
{
    public override string AddressKey => S7SourceFormat.AddressKey;

    public override bool HasTextHeader => true;

    public override string AddressOf(int offset, ValueLayout layout)
    {
        var firstBlock = S7Address.AreaNamed(S7Address.DataBlock, block: 1);
        return new S7Address(firstBlock, offset, Bytes: layout is TextLayout ? 1 : layout.ByteCount).ToString();
    }
}
