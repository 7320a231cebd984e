using System.Text;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;
using Sparewatch.Ingest.Tests.Files;

namespace Sparewatch.Ingest.Tests.Payloads;

public class MissingCodeTests
{
    [Theory]
    [InlineData("", "-9999")]
    [InlineData("", "\"-9999 mV\"")]
    [InlineData(", scale: 0.5", "-9999")]
    public void A_missing_code_in_a_message_costs_only_its_own_value(string calibration, string code)
    {
        var model = ModelReader.Parse(
            $$"""
            version: 1
            name: sat
            blocks: [{id: a, parameters: [{channel: v, unit: V, missing: [-9999]}, {channel: w}]}]
            sources: [{topic: t, format: json{{calibration}} }]
            """
        );
        var found = new Collected();
        var message = new InboundMessage("t", Encoding.UTF8.GetBytes($"{{\"v\": {code}, \"w\": 0}}"), false);
        new PayloadDecoder(model, TimeZoneInfo.Utc).Decode(message, DateTime.UnixEpoch.AddYears(56), found);
        Assert.EndsWith("w=0", Assert.Single(found.Samples));
        Assert.Contains("'missing'", Assert.Single(found.Rejections));
    }
}
