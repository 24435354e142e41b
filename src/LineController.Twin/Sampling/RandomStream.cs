using System.Numerics;
using System.Runtime.CompilerServices;

namespace LineController.Twin.Sampling;

/// <summary>A stream of random numbers, by the SplitMix64 generator. Each draw changes it, so pass it by ref.</summary>
/// <remarks>
/// Each server has a stream for each purpose, keyed by its machine's id. So two runs that differ in a policy, a buffer
/// or an added machine still see the same failures, and their difference is not drowned in noise.
/// </remarks>
internal struct RandomStream(ulong state)
{
    /// <summary>The distance between neighbouring doubles from 1 to 2, which have 52 bits of fraction.</summary>
    public const double FractionStep = 1.0 / (1L << FractionBits);

    private const int FractionBits = 52;
    private const int PurposeBits = 8;

    // The constants of SplitMix64.
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private const ulong FirstMultiplier = 0xBF58476D1CE4E5B9;
    private const ulong SecondMultiplier = 0x94D049BB133111EB;

    /// <summary>The stream that one server of the machine with this id uses for one purpose in one run.</summary>
    public static RandomStream For(long seed, int replication, string id, int server, StreamPurpose purpose)
    {
        var serverAndPurpose = ((ulong)server << PurposeBits) | (uint)purpose;
        var state = Mix((ulong)seed);
        state = Mix(state + (ulong)replication);
        state = Mix(state + serverAndPurpose);
        foreach (var letter in id)
            state = Mix(state + letter);
        return new RandomStream(state);
    }

    /// <summary>Draws 64 random bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Bits()
    {
        state += Increment;
        return Mix(state);
    }

    /// <summary>Draws a number strictly between 0 and 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Uniform()
    {
        var steps = (long)(Bits() >> (64 - FractionBits));
        return (steps + 0.5) * FractionStep;
    }

    /// <summary>Draws the numbers that as many calls of <see cref="Uniform"/> would, one in each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Uniforms()
    {
        var bits = Vector.Create(state + Increment) + Vector<ulong>.Indices * Increment;
        state += unchecked((ulong)Vector<ulong>.Count * Increment);
        bits = (bits ^ (bits >> 30)) * FirstMultiplier;
        bits = (bits ^ (bits >> 27)) * SecondMultiplier;
        bits ^= bits >> 31;

        // The bits become the fraction of a number from 1 to 2. Few processors convert whole numbers on vectors.
        var fraction = bits >> (64 - FractionBits);
        var fromOneToTwo = Vector.AsVectorDouble(fraction) | Vector<double>.One;
        return fromOneToTwo - Vector.Create(1 - FractionStep / 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * FirstMultiplier;
        bits = (bits ^ (bits >> 27)) * SecondMultiplier;
        return bits ^ (bits >> 31);
    }
}
