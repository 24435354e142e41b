using System.Numerics;
using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Sampling;

/// <summary>
/// Draws a block of times at once, on vectors where that pays. They are the times that a <see cref="Sampler"/> would
/// draw one by one from the same stream, to rounding.
/// </summary>
/// <param name="isExact">Whether they must be so to the last bit, which rules vectors out.</param>
internal readonly struct BlockSampler(Distribution distribution, bool isExact)
{
    // A block goes on vectors only if it fills the widest exactly, so that no time depends on the width.
    private const int WidestVector = 8;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(Span<double> block, ref RandomStream stream)
    {
        var onVectors = !isExact && block.Length % WidestVector == 0;
        switch (distribution)
        {
            case Distribution.Exponential exponential when onVectors:
                FillExponential(block, exponential.Scale, ref stream);
                break;
            case Distribution.Lognormal lognormal when onVectors:
                FillLognormal(block, lognormal, ref stream);
                break;
            case Distribution.Uniform uniform when onVectors:
                FillUniform(block, uniform, ref stream);
                break;
            default:
                FillOneByOne(block, new Sampler(distribution), ref stream);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillExponential(Span<double> block, double mean, ref RandomStream stream)
    {
        for (var i = 0; i < block.Length; i += Vector<double>.Count)
            (-mean * VectorMath.Log(stream.Uniforms())).CopyTo(block[i..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillUniform(Span<double> block, Distribution.Uniform uniform, ref RandomStream stream)
    {
        for (var i = 0; i < block.Length; i += Vector<double>.Count)
            (Vector.Create(uniform.Min) + (uniform.Max - uniform.Min) * stream.Uniforms()).CopyTo(block[i..]);
    }

    // A normal draw takes a varying number of random bits, so only the exponential function runs on vectors.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillLognormal(Span<double> block, Distribution.Lognormal lognormal, ref RandomStream stream)
    {
        foreach (ref var time in block)
            time = lognormal.Mu + lognormal.Sigma * Ziggurat.Normal(ref stream);

        for (var i = 0; i < block.Length; i += Vector<double>.Count)
            VectorMath.Exp(new Vector<double>(block[i..])).CopyTo(block[i..]);
    }

    private static void FillOneByOne(Span<double> block, Sampler sampler, ref RandomStream stream)
    {
        foreach (ref var time in block)
            time = sampler.Draw(ref stream);
    }
}
