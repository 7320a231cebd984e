using System.Text;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;
using Sparewatch.Ingest.Tests.Files;

namespace Sparewatch.Ingest.Tests.Payloads;

/// <summary>Two models give one channel name different units, and read the same topics in their own ways.</summary>
public class SeveralModelsTests
{
    private static readonly ModelSet Models = new([
        ModelReader.Parse(
            """
            version: 1
            name: sat
            assets: [sat-*]
            blocks: [{id: a, parameters: [{channel: v, unit: V}]}]
            sources:
              - {topic: "named/{asset}", format: json, scale: 2}
              - {topic: mixed, format: json, records: rows, asset: "{id}", scale: 2}
              - {topic: unlike, format: json, asset: "{id}"}
              - {topic: "only/{asset}", format: json}
            """
        ),
        ModelReader.Parse(
            """
            version: 1
            name: dish
            assets: [dish-*]
            blocks: [{id: a, parameters: [{channel: v, unit: mV, missing: [-1]}]}]
            sources:
              - {topic: "named/{asset}", format: value, channel: v, scale: 10}
              - {topic: mixed, format: json, records: rows, asset: "{id}", scale: 10}
              - {topic: unlike, format: line-protocol, asset: "{site}", channel: "{field}"}
            """
        ),
    ]);

    [Theory]
    [InlineData("sparewatch/sat-1/telemetry", """{"values":{"v":"3000 mV"}}""", "sat-1 v=3")]
    [InlineData("sparewatch/dish-1/telemetry", """{"values":{"v":"3 V"}}""", "dish-1 v=3000")]
    [InlineData("named/sat-1", """{"v":3}""", "sat-1 v=6")]
    [InlineData("named/dish-1", "3", "dish-1 v=30")]
    [InlineData("mixed", """{"rows":[{"id":"sat-1","v":3},{"id":"dish-1","v":3}]}""", "sat-1 v=6, dish-1 v=30")]
    [InlineData("unlike", """{"id":"sat-1","v":3}""", "sat-1 v=3")]
    [InlineData("unlike", "m,site=dish-1 v=3", "dish-1 v=3")]
    public void A_record_is_read_once_and_as_its_own_model_says(string topic, string payload, string expected)
    {
        var found = Decode(topic, payload);
        Assert.Empty(found.Rejections);
        Assert.Equal(expected, Describe(found));
    }

    [Theory]
    [InlineData("only/dish-1", """{"v":3}""", "'dish-1' has the model 'dish', but only a source of 'sat' reads")]
    [InlineData("named/sat-1", "{", "JSON")]
    [InlineData("mixed", """{"rows":[{"v":3}]}""", "has no 'id'")]
    [InlineData("unlike", "", "empty")]
    public void What_cannot_be_read_is_rejected_once(string topic, string payload, string cause)
    {
        var found = Decode(topic, payload);
        Assert.Empty(found.Samples);
        Assert.Contains(cause, Assert.Single(found.Rejections));
    }

    [Theory]
    [InlineData("time,asset,v (V)\n2026-01-01,sat-1,3\n2026-01-02,dish-1,3\n2026-01-03,sat-1,-1\n2026-01-04,dish-1,-1")]
    [InlineData(
        "time,asset,channel,value,unit\n2026-01-01,sat-1,v,3,V\n2026-01-02,dish-1,v,3,V\n2026-01-03,sat-1,v,-1,V"
    )]
    public void A_row_of_a_file_is_read_as_its_own_model_says(string csv)
    {
        var found = new Collected();
        var options = new ReadOptions { StandardInput = () => new MemoryStream(Encoding.UTF8.GetBytes(csv)) };
        InputFiles.ReadInTimeOrder(["-"], Models, options, found, null, default);
        Assert.Equal("sat-1 v=3, dish-1 v=3000, sat-1 v=-1", Describe(found));
    }

    private static string Describe(Collected found) =>
        string.Join(", ", found.Samples.Select(line => line.Split(' ')).Select(words => $"{words[0]} {words[2]}"));

    private static Collected Decode(string topic, string payload)
    {
        var found = new Collected();
        var message = new InboundMessage(topic, Encoding.UTF8.GetBytes(payload), false);
        Assert.True(
            new PayloadDecoder(Models, TimeZoneInfo.Utc).Decode(message, DateTime.UnixEpoch.AddYears(56), found)
        );
        return found;
    }
}
