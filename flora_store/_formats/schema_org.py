"""The rules of schema.org's JSON-LD context, as of its release 27.

Every name is a term of the vocabulary. The value of a property that takes a URL and no text is an IRI, and
that of one that takes a date and no text is a `schema:Date`.
"""

import re
from collections.abc import Container
from typing import Any

from flora_store._vocabulary import PREFIXES, RDF

ADDRESS = re.compile(r"https?://(www\.)?schema\.org/?(#|docs/jsonldcontext\.json(ld)?)?", re.IGNORECASE)

_W3C = "http://www.w3.org/"
_PREFIXES = {prefix: iri for prefix, iri in PREFIXES.items() if prefix != "flora"} | {
    **{prefix: f"{_W3C}ns/{prefix}#" for prefix in ("csvw", "dcat", "org", "prov")},
    **{prefix: f"{_W3C}ns/{prefix}/" for prefix in ("sosa", "ssn")},
    **dict.fromkeys(("dcmitype", "dctype"), "http://purl.org/dc/dcmitype/"),
    "dcam": "http://purl.org/dc/dcam/",
    "dct": PREFIXES["dcterms"],
    "doap": "http://usefulinc.com/ns/doap#",
    "odrl": f"{_W3C}ns/odrl/2/",
    "prof": f"{_W3C}ns/dx/prof/",
    "qb": "http://purl.org/linked-data/cube#",
    "sh": f"{_W3C}ns/shacl#",
    "time": f"{_W3C}2006/time#",
    "vann": "http://purl.org/vocab/vann/",
    "void": "http://rdfs.org/ns/void#",
}
_OF_IRIS = """
    acquireLicensePage actionableFeedbackPolicy afterMedia archivedAt associatedDisease beforeMedia
    benefitsSummaryUrl codeRepository colleague colorSwatch constraintProperty contentUrl correctionsPolicy
    discussionUrl diseasePreventionInfo diseaseSpreadStatistics diversityPolicy diversityStaffingReport
    documentation downloadUrl duringMedia embedUrl ethicsPolicy gameLocation gettingTestedInfo
    hasGS1DigitalLink hasMap hasMolecularFunction healthPlanMarketingUrl image inCodeSet inDefinedTermSet
    installUrl isBasedOn isBasedOnUrl isInvolvedInBiologicalProcess isLocatedInSubcellularLocation isPartOf
    labelDetails layoutImage license logo mainEntityOfPage map maps masthead merchantReturnLink
    missionCoveragePrioritiesPolicy newsUpdatesAndGuidelines noBylinesPolicy originalMediaLink paymentUrl
    prescribingInfo productReturnLink publicTransportClosuresInfo publishingPrinciples quarantineGuidelines
    relatedLink replyToUrl sameAs schoolClosuresInfo screenshot sdLicense season serviceUrl
    shippingSettingsLink significantLink significantLinks speakable target targetUrl thumbnailUrl
    tourBookingPage trackingUrl travelBans unnamedSourcesPolicy url usageInfo verificationFactCheckingPolicy
    webFeed
"""
_OF_DATES = """
    applicationDeadline applicationStartDate auditDate availabilityEnds availabilityStarts birthDate
    commentTime dateCreated dateDeleted dateIssued dateModified datePosted datePublished dateRead
    dateVehicleFirstRegistered deathDate dissolutionDate endDate exceptDate expectedArrivalFrom
    expectedArrivalUntil expires foundingDate guidelineDate lastReviewed legislationDate
    legislationDateVersion merchantReturnDays modelDate orderDate paymentDueDate previousStartDate
    priceValidUntil productionDate purchaseDate releaseDate scheduledPaymentDate scheduledTime sdDatePublished
    startDate uploadDate validFrom validThrough validUntil vehicleModelDate
"""


def context_for(words: Container[str]) -> dict[str, Any]:
    """Return the context, with only the terms among these words: a file may name it once for each node."""
    vocabulary = PREFIXES["schema"]
    terms: dict[str, Any] = {"id": "@id", "type": "@type", "HTML": f"{RDF}HTML", **_PREFIXES}
    for names, kind in ((_OF_IRIS, "@id"), (_OF_DATES, f"{vocabulary}Date")):
        terms |= {name: {"@id": vocabulary + name, "@type": kind} for name in names.split()}
    return {"@vocab": vocabulary} | {term: meaning for term, meaning in terms.items() if term in words}
