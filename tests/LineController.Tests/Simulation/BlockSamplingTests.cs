using System.Numerics;
using LineController.Twin.Sampling;

namespace LineController.Tests.Simulation;

/// <summary>Times that are drawn on vectors are those that are drawn one by one.</summary>
public class BlockSamplingTests
{
    private const double Rounding = 1e-15;

    [Fact]
    public void A_vector_of_uniform_numbers_is_the_next_of_the_stream_to_the_last_bit()
    {
        var byVector = new RandomStream(12_345);
        var oneByOne = byVector;
        for (var draw = 0; draw < 1_000; draw++)
        {
            var uniforms = byVector.Uniforms();
            for (var lane = 0; lane < Vector<double>.Count; lane++)
                Assert.Equal(oneByOne.Uniform(), uniforms[lane]);
        }
    }

    [Fact]
    public void The_logarithm_is_the_runtimes_from_the_smallest_uniform_number_to_the_largest()
    {
        var random = new Random(1);
        var between = Enumerable.Range(0, 20_000).Select(i => Math.Pow(random.NextDouble(), 1 + i % 5));
        double[] ends = [RandomStream.FractionStep / 2, Math.Sqrt(0.5), 0.5, 1 - RandomStream.FractionStep / 2];
        foreach (var value in between.Concat(ends))
            Assert.Equal(1, VectorMath.Log(Vector.Create(value))[0] / Math.Log(value), Rounding);
    }

    [Fact]
    public void The_exponential_function_is_the_runtimes()
    {
        for (var power = -690.0; power < 690; power += 0.0731)
            Assert.Equal(1, VectorMath.Exp(Vector.Create(power))[0] / Math.Exp(power), Rounding);
    }
}
