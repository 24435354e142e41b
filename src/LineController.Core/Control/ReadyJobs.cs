using System.Numerics;
using System.Runtime.CompilerServices;

namespace LineController.Core.Control;

/// <summary>
/// The jobs of one machine that have both a part and the policy's leave to load it. They are kept as bits, so that a
/// machine with many jobs need not try each.
/// </summary>
/// <remarks>A job is known by its place in the machine's list of jobs. A shift counts it modulo 64.</remarks>
internal struct ReadyJobs(int jobCount)
{
    public const int None = -1;

    private const int BitsPerWord = 64;

    // Few machines have more jobs than one word holds, so the first is kept here and not behind a reference.
    private readonly ulong[] laterWords = jobCount > BitsPerWord ? new ulong[jobCount / BitsPerWord] : [];
    private ulong firstWord;

    public readonly bool MayHaveAny => firstWord != 0 | laterWords.Length > 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int place, bool isReady)
    {
        ref var word = ref place < BitsPerWord ? ref firstWord : ref laterWords[place / BitsPerWord - 1];
        word = (word & ~(1UL << place)) | ((isReady ? 1UL : 0) << place);
    }

    /// <summary>The first place from this one on whose job is ready, or <see cref="None"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int FirstFrom(int place)
    {
        while (place < jobCount)
        {
            var word = place < BitsPerWord ? firstWord : laterWords[place / BitsPerWord - 1];
            var fromPlace = word >> place;
            if (fromPlace != 0)
                return place + BitOperations.TrailingZeroCount(fromPlace);
            place = (place | (BitsPerWord - 1)) + 1;
        }
        return None;
    }
}
