"""Sites, distances, hubs and candidate routes."""

from h2_pipeline.network.hubs import HubLayout, place_hubs
from h2_pipeline.network.model import Network
from h2_pipeline.network.routes import build_network

__all__ = ["HubLayout", "Network", "build_network", "place_hubs"]
