using System.Text.Json;

namespace Sparewatch.Monitor.Tests.Commands.Structures;

/// <summary>The figures of Skobtsov and Lapitskaya and of Ziniakov, from the shipped examples.</summary>
public sealed class PaperTests
{
    private static async Task<JsonElement> Run(string command, string example, string options = "") =>
        (
            await CommandResult.RunAsync([
                command,
                Repository.PathOf($"examples/structures/{example}.yaml"),
                "--json",
                .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            ])
        ).Json;

    [Fact]
    public async Task Table_1() =>
        Assert.Equal(
            0.99940407919804,
            (await Run("reliability", "camera")).GetProperty("reliability").GetDouble(),
            1e-14
        );

    [Theory]
    [InlineData("--sweep 0.1", 0.0007183, 1e-7)]
    [InlineData("--sweep 0.3", 0.0447111, 1e-7)]
    [InlineData("--sweep 0.6", 0.4165862, 1e-7)]
    [InlineData("--sweep 0.8 --thermal 3,6 --mechanical 7 --fixed 1,8", 0.88408152961, 1e-11)]
    [InlineData("--sweep 0.9 --thermal 1 --fixed 1", 0.958474759968, 1e-12)]
    [InlineData("--sweep 1 --thermal 1,2,3,4,5,6,7,8 --fixed 2", 0.999461280139, 1e-12)]
    public async Task Table_2(string options, double reliability, double lastDigit) =>
        Assert.Equal(
            reliability,
            (await Run("reliability", "camera", options))
                .GetProperty("sweep")[0]
                .GetProperty("reliability")
                .GetDouble(),
            lastDigit
        );

    [Theory]
    [InlineData("--damage 7,2,4", 0, 0)]
    [InlineData("--damage 8,2,1", 0.97020197, 1e-8)]
    [InlineData("--damage 8,6,1", 0.96059601, 1e-8)]
    [InlineData("--damage 8,5,6 --thermal 1,3 --protect 2,4", 0, 0)]
    [InlineData("--damage 6,7,3 --thermal 1,3 --protect 2,4", 0.95291124192, 1e-11)]
    public async Task Table_3(string options, double survival, double lastDigit) =>
        Assert.Equal(
            survival,
            (await Run("survivability", "camera", options)).GetProperty("survival_probability").GetDouble(),
            lastDigit
        );

    [Theory]
    [InlineData("navigation", new[] { 0.027546, 0.087048, 0.228170, 0.512256 })]
    [InlineData("camera-system", new[] { 0.064524, 0.164648, 0.347892, 0.630247 })]
    public async Task Table_4(string system, double[] published)
    {
        var sweep = (await Run("reliability", system, "--sweep 0.6:0.9:0.1")).GetProperty("sweep");

        Assert.Equal(
            published,
            sweep.EnumerateArray().Select(row => Math.Round(row.GetProperty("reliability").GetDouble(), 6))
        );
    }

    [Fact]
    public async Task The_damage_example()
    {
        using var scratch = new Scratch();
        var pair = scratch.Write(
            "pair.yaml",
            """
            version: 1
            name: pair
            blocks: [{id: 3, initial_reliability: 1}, {id: 4, initial_reliability: 1}]
            structure: {any: [3, 4]}
            """
        );

        var result = await CommandResult.RunAsync(
            "survivability",
            pair,
            "--chance",
            "0.7",
            "--damage",
            "3=0.7,4=0.6",
            "--json"
        );

        Assert.Equal(0.916, result.Json.GetProperty("survival_probability").GetDouble(), 1e-15);
    }

    [Theory]
    [InlineData("hexapod", 0.123890947, new double[0], 10_000)]
    [InlineData("hexapod-spares", 0.000527865, new[] { 8000.0 }, 18_000)]
    public async Task The_hexapod(string example, double atStart, double[] switches, double wornOut)
    {
        var life = await Run("lifetime", example);

        Assert.Equal(atStart, life.GetProperty("curve")[0].GetProperty("failure_probability").GetDouble(), 1e-9);
        Assert.Equal(wornOut, life.GetProperty("worn_out_hours").GetDouble(), 1e-6);
        Assert.Equal(33, life.GetProperty("blocks").GetArrayLength());
        Assert.All(life.GetProperty("blocks").EnumerateArray(), block =>
            Assert.Equal(
                switches,
                block.GetProperty("switch_hours").EnumerateArray().Select(hours => Math.Round(hours.GetDouble(), 6))
            )
        );
    }
}
