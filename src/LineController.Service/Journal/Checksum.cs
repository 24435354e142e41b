using System.Numerics;

namespace LineController.Service.Journal;

/// <summary>SQLite does not notice a digit that a disk has changed, and a line would go on from the wrong count.</summary>
internal static class Checksum
{
    /// <summary>CRC-32C of a row's id and time as 64 bits each and its text as UTF-16, all little-endian. A snapshot's time is 0.</summary>
    public static long Of(long id, long at, string text)
    {
        var crc = BitOperations.Crc32C(BitOperations.Crc32C(uint.MaxValue, (ulong)id), (ulong)at);
        foreach (var letter in text)
            crc = BitOperations.Crc32C(crc, letter);
        return ~crc;
    }
}
